// A bar in a table's cell, beside its figure.

import { html } from "../core/preact.js";

/** Gives what the bars of one column share. Their range always includes zero, so that lengths can be compared. */
export function scaleOf(values, unit) {
  const known = values.filter((value) => value != null);
  const characters = Math.max(...values.map((value) => unit.show(value).length));
  return { least: Math.min(0, ...known), most: Math.max(0, ...known), characters };
}

/** `colour` names one in desk.css. A figure that is missing or zero has no bar. */
export function Bar({ value, scale, colour, children }) {
  const share = (amount) => `${(100 * amount) / (scale.most - scale.least)}%`;
  const style = {
    marginLeft: share(Math.min(value, 0) - scale.least),
    width: share(Math.abs(value)),
    background: `var(--${colour})`,
  };
  return html`
    <div class="with-bar">
      <div class="track">${Boolean(value) && html`<div class="bar" style=${style}></div>`}</div>
      <span style=${{ width: `${scale.characters + 0.5}ch` }}>${children}</span>
    </div>
  `;
}
