// How a home's last valuation was brought up to date, step by step.

import { addressOfSeries } from "../../core/address.js";
import { html } from "../../core/preact.js";
import { Hint } from "../../parts/labels.js";

function withLinksToLocalSeries(step) {
  // Splitting on a pattern with a group keeps what the group matched, so every second part is a name.
  const parts = step.split(/\b(local\/[\w/-]+)/);
  return parts.map((part, position) =>
    position % 2 === 1 ? html`<a href=${addressOfSeries(part)}>${part}</a>` : part,
  );
}

/** `working` is a Working. `conclusion` is a last step, if there is one. */
export function HomeWorking({ working, conclusion }) {
  const steps = [...working.steps, conclusion].filter(Boolean);
  return html`
    <ol class="stack">${steps.map((step) => html`<li>${withLinksToLocalSeries(step)}</li>`)}</ol>
    ${
      working.series &&
      html`<${Hint}><a href=${addressOfSeries(working.series)}>See the series ${working.series}</a><//>`
    }
  `;
}
