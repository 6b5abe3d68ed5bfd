// Building the page. Text only ever becomes text nodes, so nothing that a user has named is taken for markup.

export function h(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value != null && value !== false) node.setAttribute(name, value);
  }
  node.append(...children.flat(3).filter((child) => child != null && child !== false));
  return node;
}

// Change only what differs, so that focus, scrolling and typing outlast a tick.
export function patch(parent, wanted) {
  wanted.forEach((node, at) => {
    const old = parent.childNodes[at];
    if (!old) return parent.append(node);
    if (old.nodeName !== node.nodeName || !old.figure !== !node.figure) return old.replaceWith(node);
    if (node.nodeType === Node.TEXT_NODE) return old.data === node.data || (old.data = node.data);
    for (const { name } of [...old.attributes]) if (!node.hasAttribute(name)) old.removeAttribute(name);
    for (const { name, value } of node.attributes) if (!node.figure || name !== "class") old.setAttribute(name, value);
    if (node.figure) old.figure = node.figure;
    else patch(old, [...node.childNodes]);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

export const href = (...parts) => `#/${parts.map(encodeURIComponent).join("/")}`;
export const link = (text, ...parts) => h("a", { href: href(...parts) }, text);
export const pill = (text, colour) => h("span", { class: `pill ${colour}` }, text);
export const empty = (text) => h("p", { class: "empty" }, text);
export const notes = (lines) => lines.filter(Boolean).map((line) => h("p", { class: "amber" }, line));
export const heading = (title, ...more) => h("div", { class: "heading" }, h("h1", {}, title), more);
export const nothing = (title, text) => [heading(title), h("section", {}, empty(text))];
export const failed = (title, reason, ...others) => [heading(title), ...others, h("section", {}, h("p", { class: "red" }, reason))];
export const stamp = (month, version) => `${month ? `As at ${month} · v` : "V"}ersion ${version}`;

export const card = (title, footer, ...body) =>
  h("section", {}, title ? h("h2", {}, title) : null, body, h("footer", {}, footer));

export function half(...parts) {
  const section = card(...parts);
  section.className = "half";
  return section;
}

export const figures = (pairs) =>
  h("dl", {}, Object.entries(pairs).map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))));

export const tabs = (names, current, ...path) =>
  names.length > 1 &&
  h("nav", { class: "tabs", "aria-label": "Choose one" },
    names.map((name) => h("a", { href: href(...path, name), "aria-current": name === current && "page" }, name)));

// The first `words` columns are text, and the rest figures.
export function table(headings, rows, words = 1, otherwise = "None.") {
  if (!rows.length) return empty(otherwise);
  const row = (tag, cells) =>
    h("tr", {}, cells.map((cell, at) => h(tag, { class: at >= words && "figure", "data-label": headings[at] }, h("span", {}, cell))));
  const body = h("tbody", {}, rows.map((cells) => row("td", cells)));
  const area = { class: "scroll", tabindex: 0, role: "group", "aria-label": `Table by ${headings[0].toLowerCase()}` };
  return h("div", area, h("table", { class: headings.length > 3 && "wide" }, h("thead", {}, row("th", headings)), body));
}
