// Fields, and the form that keeps its values in the address.

import { addressWith, goTo, redirectTo, setting } from "../core/address.js";
import { html, useEffect, useLayoutEffect, useRef, useState } from "../core/preact.js";

const PAUSE_IN_TYPING_MS = 200;

/**
 * A labelled box to type in or, if it has `options`, a list to choose from. Each option is text, or `[value, label]`.
 * `onValue` is given the value whenever it changes. Any other prop goes to the input itself.
 */
export function Field({ label, value, onValue, options, isWide = false, ...attributes }) {
  const changed = (event) => onValue(event.target.value);
  const step = attributes.type === "number" ? "any" : null;
  const control = options
    ? html`
      <select value=${value} onChange=${changed} aria-label=${label} ...${attributes}>
        ${optionsWith(value, options)}
      </select>
    `
    : html`<input value=${value} onInput=${changed} step=${step} autocomplete="off" ...${attributes} />`;
  return html`<label class=${isWide ? "field wide" : "field"}><span>${label}</span>${control}</label>`;
}

/** A value from the address may be none of the options. It is added, so that the list never shows another as chosen. */
function optionsWith(chosen, options) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  const all = pairs.some(([value]) => String(value) === String(chosen)) ? pairs : [...pairs, [chosen, chosen]];
  return all.map(([value, label]) => html`<option key=${value} value=${value}>${label}</option>`);
}

export function Checkbox({ label, isChecked, onChecked }) {
  const changed = (event) => onChecked(event.target.checked);
  return html`
    <label class="checkbox"><input type="checkbox" checked=${isChecked} onChange=${changed} /> ${label}</label>
  `;
}

/** A list that changes one setting of the address as soon as it is chosen from. */
export function SettingList({ name, usual = "", ...field }) {
  const choose = (value) => goTo(addressWith({ [name]: value === usual ? null : value }));
  return html`<${Field} value=${setting(name) || usual} onValue=${choose} ...${field} />`;
}

/** A box whose text goes into a setting of the address soon after it is typed. Back skips over what was typed. */
export function SearchBox({ name, ...field }) {
  const saved = setting(name);
  const [text, setText] = useState(saved);
  const lastSent = useRef(saved);
  useLayoutEffect(() => {
    // The address catches up with what is typed, and must not then undo what has been typed since.
    if (saved !== lastSent.current) {
      lastSent.current = saved;
      setText(saved);
    }
  }, [saved]);
  useEffect(() => {
    const timer = setTimeout(() => {
      if (text !== lastSent.current) {
        lastSent.current = text;
        redirectTo(addressWith({ [name]: text }));
      }
    }, PAUSE_IN_TYPING_MS);
    return () => clearTimeout(timer);
  }, [text]);
  return html`<${Field} type="search" isWide value=${text} onValue=${setText} ...${field} />`;
}

/** A form that runs `onSubmit` in place of leaving the page. */
export function Form({ onSubmit, children, ...attributes }) {
  function submit(event) {
    event.preventDefault();
    onSubmit();
  }
  return html`<form class="controls" onSubmit=${submit} ...${attributes}>${children}</form>`;
}

/** Keeps what is being typed. It starts as `saved`, and starts again whenever that changes. */
export function useDraft(saved) {
  const [draft, setDraft] = useState(saved);
  useLayoutEffect(() => setDraft(saved), [JSON.stringify(saved)]);
  return [draft, setDraft];
}

/** Gives what the address holds for some fields, by name, or null if it holds none of them. */
export function settingsOf(fields) {
  const given = fields.map(({ name }) => [name, setting(name)]).filter(([, value]) => value !== "");
  return given.length > 0 ? Object.fromEntries(given) : null;
}

/** Turns `{ a: 1 }` into `{ "inner.a": 1 }`, for a request that has those fields in an inner message. */
export function inside(messageName, values) {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [`${messageName}.${name}`, value]));
}

/**
 * The inputs of a what-if. Each of `fields` has the props of a `Field`, the `name` of its setting, and optionally a
 * `usual` value. A field with no options is for a number.
 */
export function WhatIfForm({ fields, action = "Work it out" }) {
  const saved = Object.fromEntries(fields.map(({ name, usual = "" }) => [name, setting(name) || usual]));
  const [draft, setDraft] = useDraft(saved);
  const cleared = Object.fromEntries(fields.map(({ name }) => [name, null]));
  const inputs = fields.map(({ name, usual: _usual, ...field }) => {
    const change = (value) => setDraft((last) => ({ ...last, [name]: value }));
    return html`
      <${Field}
        key=${name}
        type=${field.options ? null : "number"}
        value=${draft[name] ?? ""}
        onValue=${change}
        ...${field}
      />
    `;
  });
  function clear() {
    setDraft(Object.fromEntries(fields.map(({ name, usual = "" }) => [name, usual])));
    goTo(addressWith(cleared));
  }
  return html`
    <${Form} onSubmit=${() => goTo(addressWith(draft))}>
      ${inputs}
      <button class="primary">${action}</button>
      <button type="button" onClick=${clear}>Clear</button>
    <//>
  `;
}
