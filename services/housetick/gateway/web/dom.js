// Making elements, and updating the page to match them.
// Text only ever becomes a text node, so nothing that a user has named can be taken for markup.

/** Makes an element. An attribute or a child that is null or undefined is left out. */
export function element(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value != null) {
      node.setAttribute(name, value);
    }
  }
  node.append(...withoutNulls(children));
  return node;
}

/**
 * Makes the children of `parent` match `wantedChildren`, leaving out any that is null.
 * Only what differs is changed, so that focus, scrolling and half-typed text survive when the figures change.
 */
export function updateChildren(parent, wantedChildren) {
  const wantedNodes = withoutNulls(wantedChildren);
  for (const [position, wanted] of wantedNodes.entries()) {
    const existing = parent.childNodes[position];
    if (existing) {
      updateNode(existing, wanted);
    } else {
      parent.append(wanted);
    }
  }
  while (parent.childNodes.length > wantedNodes.length) {
    parent.lastChild.remove();
  }
}

function updateNode(existing, wanted) {
  const isSameKind = existing.nodeName === wanted.nodeName && isChart(existing) === isChart(wanted);
  if (!isSameKind) {
    existing.replaceWith(wanted);
  } else if (wanted.nodeType === Node.TEXT_NODE) {
    updateText(existing, wanted);
  } else if (isChart(wanted)) {
    updateChart(existing, wanted);
  } else {
    updateAttributes(existing, wanted);
    updateChildren(existing, [...wanted.childNodes]);
  }
}

/** Setting the same text again would clear the reader's selection. */
function updateText(existing, wanted) {
  if (existing.data !== wanted.data) {
    existing.data = wanted.data;
  }
}

/** A chart's children and classes belong to Plotly, so only its description and what it plots are replaced. */
function updateChart(existing, wanted) {
  existing.setAttribute("aria-label", wanted.getAttribute("aria-label"));
  existing.plot = wanted.plot;
}

function updateAttributes(existing, wanted) {
  for (const name of existing.getAttributeNames()) {
    if (!wanted.hasAttribute(name)) {
      existing.removeAttribute(name);
    }
  }
  for (const { name, value } of wanted.attributes) {
    existing.setAttribute(name, value);
  }
}

/** `chart` in charts.js gives its element a `plot` property. */
function isChart(node) {
  return node.plot !== undefined;
}

function withoutNulls(children) {
  return children.filter((child) => child != null);
}
