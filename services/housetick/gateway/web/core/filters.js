// Filters and groupings are kept as the text that the command line takes, such as "ltv_pct > 75" and "Completed:year".
// The gateway reads that text. This file only writes it, and finds the filter that picks one group of a slice.

const QUOTATION_MARKS = ['"', "'", "`"];
const PLAIN_WORD = /^[\w.%-]+$/;
const GROUPING = /^(?<column>.*?)(?::(?<ending>year|quarter|month|[-\d.,\s]+))?$/s;

/** Puts quotation marks round a name or a value, unless it could not be misread without them. */
export function quoted(text) {
  const mark = QUOTATION_MARKS.find((candidate) => !text.includes(candidate));
  return PLAIN_WORD.test(text) || !mark ? text : `${mark}${text}${mark}`;
}

export function unquoted(text) {
  const isQuoted = text.length > 1 && QUOTATION_MARKS.includes(text[0]) && text.endsWith(text[0]);
  return isQuoted ? text.slice(1, -1) : text;
}

/** Writes a Condition. */
export function filterText({ column, operator, values = [] }) {
  return `${quoted(column)} ${operator} ${values.map(String).map(quoted).join(", ")}`.trim();
}

export function equalTo(column, value) {
  return filterText({ column, operator: "=", values: [value] });
}

/** Writes a grouping. `ending` is a period such as "year", the upper edges of bands such as "60,75", or empty. */
export function groupingText({ column, ending }) {
  return ending ? `${quoted(column)}:${ending}` : quoted(column);
}

export function groupingIn(text) {
  const { column, ending = "" } = GROUPING.exec(text).groups;
  return { column: unquoted(column), ending };
}

/** Gives the filters that pick the loans of a group, from the name that a slice gives it. */
export function filtersOfGroup(groupingAsText, groupName) {
  const { column, ending } = groupingIn(groupingAsText);
  if (groupName === "") {
    return [filterText({ column, operator: "is missing" })];
  }
  // LTVs are put in the book's own bands even if no edges are given.
  const isBanded = /\d/.test(ending) || /^ltv[\W_]*pct$/i.test(column);
  return isBanded ? filtersOfBand(column, groupName) : [equalTo(column, groupName)];
}

/** A band is called "up to 50%", "50 to 60%" or "over 60%". An edge belongs to the band below it. */
export function filtersOfBand(column, bandName) {
  const [lower, upper] = bandName.replaceAll(/[,%]|^over /g, "").split(" to ");
  const above = lower === "up" ? [] : [filterText({ column, operator: ">", values: [lower] })];
  const atMost = upper === undefined ? [] : [filterText({ column, operator: "<=", values: [upper] })];
  return [...above, ...atMost];
}
