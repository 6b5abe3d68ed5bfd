// The part of the page's address after the "#" names a view, and then what to show in it.
// For example, #/portfolio/main/L123 is the loan L123 in the portfolio "main".

/** Builds an address from its segments: ["portfolio", "my book"] gives "#/portfolio/my%20book". */
export function addressOf(segments) {
  return `#/${segments.map(encodeURIComponent).join("/")}`;
}

/** Splits an address into its segments. It throws a URIError if a segment is badly encoded. */
export function segmentsOf(address) {
  const [_hashSign, ...segments] = address.split("/");
  return segments.map(decodeURIComponent);
}
