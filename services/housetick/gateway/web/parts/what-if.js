// The card in which a reader supposes other inputs, and sees the result beside the real one.

import { html } from "../core/preact.js";
import { Card } from "./card.js";
import { settingsOf, WhatIfForm } from "./form.js";
import { Hint } from "./labels.js";

/** The figures that the gateway takes. With these on its fields, the browser stops a mistake before it is sent. */
export const RANGES = {
  change: { min: -99.99, max: 1000 },
  points: { min: -20, max: 20 },
  share: { min: 0, max: 100 },
  loanRate: { min: 0, max: 20 },
  money: { min: 0, max: 1e12 },
  price: { min: 1, max: 1e12 },
  index: { min: 1e-6, max: 1e14 },
  age: { min: 18, max: 120, step: 1 },
};

/** Gives a caution if any of some supposed rates is negative. */
export function negativeRateNote(rates) {
  return rates.some((rate) => rate < 0) && "This supposes a rate of interest below zero.";
}

/** `call` asks for the real and the supposed figures together, once the address holds any of the `fields`. */
export function WhatIfCard({ title = "What if", hint, fields, action, call, about, isHalf, children }) {
  const controls = html`
    <${Hint}>${hint} Nothing is stored, and nobody else sees it.<//>
    <${WhatIfForm} fields=${fields} action=${action} />
  `;
  if (!settingsOf(fields)) {
    return html`<${Card} title=${title} controls=${controls} isHalf=${isHalf} />`;
  }
  return html`
    <${Card} title=${title} controls=${controls} isHalf=${isHalf} call=${call} about=${about}>${children}<//>
  `;
}
