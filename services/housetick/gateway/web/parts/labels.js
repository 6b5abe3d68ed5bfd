// Small labels and messages.

import { html } from "../core/preact.js";

/** A small rounded label. `tone` is "green", "amber" or "red", and it is grey without one. */
export function Pill({ tone = "", children }) {
  return html`<span class="pill ${tone}">${children}</span>`;
}

/** A message in a tinted box. `tone` is "amber" for a caution, "red" for a fault, "green", or none. */
export function Notice({ tone = "", role, children }) {
  return html`<div class="notice ${tone}" role=${role}>${children}</div>`;
}

/** The gateway's messages put a command between backticks. */
export function withCommands(message) {
  // Splitting on a pattern with a group keeps what the group matched, so every second part is a command.
  const parts = message.split(/`(housetick [^`]*)`/);
  return parts.map((part, position) => (position % 2 === 1 ? html`<code>${part}</code>` : part));
}

/** One box for some cautions. Each is shown once, and any that is null or empty is left out. */
export function Cautions({ texts, tone = "amber" }) {
  const distinct = [...new Set(texts.filter(Boolean))];
  if (distinct.length === 0) {
    return null;
  }
  return html`<${Notice} tone=${tone}>${distinct.map((text) => html`<p>${withCommands(text)}</p>`)}<//>`;
}

/** Faint text that stands where there is nothing to show. */
export function Empty({ children }) {
  return html`<p class="empty">${children}</p>`;
}

/** Faint text that explains what is beside it. */
export function Hint({ children }) {
  return html`<p class="hint">${children}</p>`;
}

export function Working({ children }) {
  return html`<p class="empty working" role="status" aria-busy="true">${children}</p>`;
}

/** Shows that a task of `useTask` is running, or why it failed. */
export function TaskState({ task, doing }) {
  if (task.isRunning) {
    return html`<${Working}>${doing}<//>`;
  }
  return (
    task.error &&
    html`<${Notice} tone="red" role="alert"><p class="message">${withCommands(task.error.message)}</p><//>`
  );
}
