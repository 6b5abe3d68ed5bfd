// The part of the page's address after the "#" holds everything that a view shows, so any view can be linked to.
// In #/portfolio/main?view=loans&at=2026-11, the "segments" are portfolio and main, and the rest are its "settings".
//
// Two settings belong to every view, and links carry them along:
//   at  is the close or version to show. Without it, the figures are live.
//   vs  is the close or version to compare with.

/** Gives `{ segments, settings }`. A slash at the end is ignored. */
export function currentAddress() {
  const [path, ...query] = location.hash.replace(/^#\/?/, "").split("?");
  const segments = path.split("/").filter(Boolean).map(decodedSegment);
  return { segments, settings: new URLSearchParams(query.join("?")) };
}

/** A segment that is badly encoded is taken as it stands, and the view then says that nothing has that name. */
function decodedSegment(segment) {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

/** Gives one setting of the current address, or empty text. */
export function setting(name) {
  return currentAddress().settings.get(name) ?? "";
}

/** Gives every value of a setting that may be repeated. */
export function settingList(name) {
  return currentAddress().settings.getAll(name);
}

/** Makes a query string. A list is repeated, and a value that is null, undefined, false or empty is left out. */
export function queryString(values) {
  const query = new URLSearchParams();
  for (const [name, given] of Object.entries(values)) {
    for (const value of [given].flat()) {
      if (value != null && value !== "" && value !== false) {
        query.append(name, value);
      }
    }
  }
  return query.toString();
}

/** Builds an address: `["portfolio", "my book"], { view: "loans" }` gives "#/portfolio/my%20book?view=loans". */
export function addressOf(segments, settings = {}) {
  const query = queryString({ at: setting("at"), vs: setting("vs"), ...settings });
  const path = `#/${segments.map(encodeURIComponent).join("/")}`;
  return query ? `${path}?${query}` : path;
}

/** Gives the current address with some settings changed and, if they are given, with other segments. */
export function addressWith(changes, segments = currentAddress().segments) {
  const { settings } = currentAddress();
  const kept = Object.fromEntries([...settings.keys()].map((name) => [name, settings.getAll(name)]));
  return addressOf(segments, { ...kept, ...changes });
}

export function goTo(address) {
  location.hash = address;
}

/** Goes to an address in place of the current one, so that the Back button does not return here. */
export function redirectTo(address) {
  location.replace(address);
}

/** The address of a version's entry in the history. */
export function addressOfVersion(version) {
  return addressOf(["changes", "history"], { upto: version, at: null, vs: null });
}

export function addressOfSeries(name) {
  return addressOf(["market", name]);
}
