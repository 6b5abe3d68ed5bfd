// The names of the local series, which market/sales_index.py makes. A "place" is an outcode or a postcode sector.
//
//   local/RG30-2/flat           is the monthly price of flats in the sector RG30 2.
//   local/RG30-2/flat/relative  is that against the UK HPI, for each year.
//   local/RG30-2/flat/error     is the standard error of the relative index.

const NAME = /^local\/(?<place>[^/]+)\/(?<propertyType>[^/]+)(?:\/relative|\/error)?$/;
const START_OF_A_POSTCODE = /^(?<outcode>[A-Z]{1,2}\d[A-Z\d]?)(?:[ -]+(?<digit>\d)(?:[A-Z]{2})?)?$/;

/** Gives `{ place, propertyType }` for any of a local series' three names, and null for any other name. */
export function readLocalName(name) {
  return NAME.exec(name)?.groups ?? null;
}

/** Gives the name of the monthly series. */
export function localName({ place, propertyType }) {
  return `${localPrefix(place)}${propertyType}`;
}

/** Gives the start that the names of all a place's series share. */
export function localPrefix(place) {
  return `local/${place.replace(" ", "-")}/`;
}

/** Gives the monthly name for any of a local series' three names. Any other name is given back as it is. */
export function withoutYearlyEnding(name) {
  const local = readLocalName(name);
  return local ? localName(local) : name;
}

/** Gives the place in an outcode, a sector or a postcode that someone has typed, such as "rg30 2". Or gives null. */
export function placeIn(text) {
  const parts = START_OF_A_POSTCODE.exec(text.trim().toUpperCase())?.groups;
  if (!parts) {
    return null;
  }
  return parts.digit ? `${parts.outcode} ${parts.digit}` : parts.outcode;
}
