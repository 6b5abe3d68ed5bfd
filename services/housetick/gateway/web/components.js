// The parts that every view is built from. Their classes are styled in desk.css.

import { addressOf } from "./address.js";
import { element } from "./dom.js";

/** On a phone, a table with more columns than this shows each row as a list. */
const MOST_COLUMNS_ON_A_PHONE = 3;

/** Makes a link to a view. `segments` are those of its address, such as ["portfolio", "main"]. */
export function link(text, segments) {
  return element("a", { href: addressOf(segments) }, text);
}

/** Makes a small rounded label. `colour` is "green", "amber" or "red", and it is grey without one. */
export function pill(text, colour = "") {
  return element("span", { class: `pill ${colour}` }, text);
}

/** Makes the label of a limit's state. One that is not being measured is never shown as green. */
export function limitPill(limit) {
  return isUnknown(limit) ? pill("Not measured") : pill(limit.status, limit.status);
}

export function isUnknown(limit) {
  return limit.status === "green" && typeof limit.value_pct !== "number";
}

/** Makes the faint text that stands where there are no figures to show. */
export function placeholder(text) {
  return element("p", { class: "empty" }, text);
}

/** Makes a list of amber paragraphs, one for each text that is not empty or null. */
export function warnings(texts) {
  return texts.filter(Boolean).map((text) => element("p", { class: "amber" }, text));
}

/** Makes a view's title, with an optional control to its right. */
export function heading(title, control = null) {
  return element("div", { class: "heading" }, element("h1", {}, title), control);
}

/** Makes a box as wide as the page. The footer says which version the figures are for, and the title is optional. */
export function card({ title, footer }, ...body) {
  const titleElement = title ? element("h2", {}, title) : null;
  return element("section", {}, titleElement, ...body, element("footer", {}, footer));
}

/** Makes a card that shares its row with another, if the screen is wide enough. */
export function halfCard({ title, footer }, ...body) {
  const section = card({ title, footer }, ...body);
  section.className = "half";
  return section;
}

/** Makes a card that says why a book or definition has failed. */
export function failureCard(reason) {
  return element("section", {}, element("p", { class: "red" }, reason));
}

/** Makes a whole view that has only a title and a message. */
export function messageView(title, message) {
  return [heading(title), element("section", {}, placeholder(message))];
}

/** Makes a row of large figures from an object such as `{ Balance: "£1.20m" }`. */
export function headlineFigures(figuresByLabel) {
  const entries = Object.entries(figuresByLabel).map(([label, figure]) =>
    element("div", {}, element("dt", {}, label), element("dd", {}, figure)),
  );
  return element("dl", {}, ...entries);
}

/**
 * Makes a row of links for choosing among names, or gives null if there is no choice to make.
 * Each link's address is the segments in `under`, followed by the name.
 */
export function tabs({ names, current, under }) {
  if (names.length <= 1) {
    return null;
  }
  const links = names.map((name) => {
    const attributes = { href: addressOf([...under, name]), "aria-current": name === current ? "page" : null };
    return element("a", attributes, name);
  });
  return element("nav", { class: "tabs", "aria-label": "Choose one" }, ...links);
}

/**
 * Makes a table whose columns of text, on the left, are followed by columns of figures, which align right.
 *
 * @param {object} options
 * @param {string[]} options.textColumns The headings of the columns of text.
 * @param {string[]} options.figureColumns The headings of the columns of figures.
 * @param {Array[]} options.rows Each row is a list of cells. A cell is text, an element, or a list of those.
 * @param {string} [options.whenEmpty] What to say in place of the table if there are no rows.
 */
export function table({ textColumns, figureColumns, rows, whenEmpty = "None." }) {
  if (rows.length === 0) {
    return placeholder(whenEmpty);
  }
  const headings = [...textColumns, ...figureColumns];

  function tableRow(cellTag, contents) {
    const cells = contents.map((content, column) => {
      const isFigure = column >= textColumns.length;
      // On a phone the headings are hidden, and the stylesheet shows each cell's data-label beside it.
      const attributes = { class: isFigure ? "figure" : null, "data-label": headings[column] };
      const parts = Array.isArray(content) ? content : [content];
      return element(cellTag, attributes, element("span", {}, ...parts));
    });
    return element("tr", {}, ...cells);
  }

  const head = element("thead", {}, tableRow("th", headings));
  const body = element("tbody", {}, ...rows.map((row) => tableRow("td", row)));
  const isWide = headings.length > MOST_COLUMNS_ON_A_PHONE;
  const tableElement = element("table", { class: isWide ? "wide" : null }, head, body);
  return scrollArea(`Table by ${headings[0].toLowerCase()}`, tableElement);
}

/** The area can take the focus, so that it can be scrolled by keyboard. */
function scrollArea(description, content) {
  return element("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": description }, content);
}
