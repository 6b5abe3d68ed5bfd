// A book's limits: what each measures, where it stands, and the way to the loans that count against it.

import { asAStart, FINE_PERCENT, RATE } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { Notice, Pill } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";
import { stateOfLimit } from "./measures.js";

export const WORST_FIRST = ["red", "amber", "not measured", "green"];

/** `state` is one of WORST_FIRST, or any other word, which is shown in grey. */
export function LimitPill({ state }) {
  return html`<${Pill} tone=${["red", "amber", "green"].includes(state) ? state : ""}>${asAStart(state)}<//>`;
}

function worstFirst(limits) {
  const place = (limit) => WORST_FIRST.indexOf(stateOfLimit(limit));
  return limits.toSorted((one, other) => place(one) - place(other));
}

function meaningOf({ meaning, note }) {
  return note ? `${meaning} (${note.replace(/\.$/, "")})` : meaning;
}

/** Comes before anything else on a book's page, so that a breach is seen without scrolling. */
export function Breaches({ book, limits }) {
  const breaches = worstFirst(limits).filter((limit) => limit.status !== "green");
  return breaches.map((limit) => {
    const level = RATE.show(limit.status === "red" ? limit.red_pct : limit.amber_pct);
    const figure = limit.value_pct == null ? "not measured now" : FINE_PERCENT.show(limit.value_pct);
    return html`
      <${Notice} key=${limit.name} tone=${limit.status}>
        <strong>The limit “${limit.name}” is ${limit.status}.</strong> ${meaningOf(limit)}: ${figure}, against a
        level of ${level}. <a href=${book.at("loans", { limit: limit.name })}>See the loans</a>
      <//>
    `;
  });
}

export function Limits({ book, risk }) {
  const columns = [
    { label: "Limit", value: (limit) => limit.name, href: (limit) => book.at("loans", { limit: limit.name }) },
    { label: "State", value: stateOfLimit, show: (state) => html`<${LimitPill} state=${state} />` },
    { label: "Stands at", value: (limit) => limit.value_pct, unit: FINE_PERCENT },
    { label: "Amber", value: (limit) => limit.amber_pct, unit: RATE },
    { label: "Red", value: (limit) => limit.red_pct, unit: RATE },
    {
      label: "What it measures",
      value: meaningOf,
      wraps: true,
    },
  ];
  const whenEmpty = html`No limits have been set. Try <code>housetick apply examples/desk.toml</code>.`;
  return html`
    <${Table}
      name="Limits"
      columns=${columns}
      rows=${worstFirst(risk.limits)}
      rowKey=${(limit) => limit.name}
      whenEmpty=${whenEmpty}
    />
  `;
}
