// A saved view is an address with a name. It is kept in this browser, so a token that can only read can save one too.

import { html, useState } from "../core/preact.js";
import { useRedrawOn } from "../core/use-redraw.js";
import { DialogButton } from "./dialog.js";
import { Field, Form } from "./form.js";
import { Hint } from "./labels.js";

const STORAGE_KEY = "housetick.saved-views";

/** Gives each saved view as `[name, address]`. A browser that allows no storage has none. */
function savedViews() {
  try {
    return JSON.parse(localStorage.getItem(STORAGE_KEY)) ?? [];
  } catch {
    return [];
  }
}

function store(views) {
  localStorage.setItem(STORAGE_KEY, JSON.stringify(views));
  // The browser itself tells only the other tabs.
  window.dispatchEvent(new Event("storage"));
}

function without(name) {
  return savedViews().filter(([itsName]) => itsName !== name);
}

export function SaveViewButton({ suggestedName }) {
  const form = (close) => html`<${SaveViewForm} suggestedName=${suggestedName} onSaved=${close} />`;
  return html`<${DialogButton} label="Save view" title="Save this view">${form}<//>`;
}

function SaveViewForm({ suggestedName, onSaved }) {
  const [name, setName] = useState(suggestedName);
  const isTaken = savedViews().some(([itsName]) => itsName === name.trim());
  function save() {
    store([...without(name.trim()), [name.trim(), location.hash || "#/"]]);
    onSaved();
  }
  return html`
    <${Hint}>
      It goes in the menu of this browser, with its filters and its order. To share it, send the page's address.
    <//>
    <${Form} onSubmit=${save}>
      <${Field} label="Name" required pattern=".*\\S.*" autofocus isWide value=${name} onValue=${setName} />
      <button class="primary">${isTaken ? "Replace" : "Save"}</button>
    <//>
  `;
}

export function SavedViews() {
  useRedrawOn(window, "storage");
  const items = savedViews().map(
    ([name, address]) => html`
      <li key=${name}>
        <a href=${address}>${name}</a>
        <button class="plain" aria-label="Forget the view ${name}" onClick=${() => store(without(name))}>×</button>
      </li>
    `,
  );
  return (
    items.length > 0 &&
    html`<nav class="saved-views" aria-label="Saved views"><p>Saved views</p><ul>${items}</ul></nav>`
  );
}
