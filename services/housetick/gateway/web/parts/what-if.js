// The card in which a reader supposes other inputs, and sees the result beside the real one.

import { html } from "../core/preact.js";
import { Card } from "./card.js";
import { settingsOf, WhatIfForm } from "./form.js";
import { Hint } from "./labels.js";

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
