// A scheme at other prices, rates or terms, beside the real one.

import { POUNDS, RATE } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useLoad } from "../../core/use-call.js";
import { SideBySide } from "../../parts/figures.js";
import { inside, settingsOf } from "../../parts/form.js";
import { Cautions } from "../../parts/labels.js";
import { negativeRateNote, RANGES, WhatIfCard } from "../../parts/what-if.js";

const FIGURES = [
  ["Home's value", "value", POUNDS],
  ["Mortgage rate", "mortgage_rate_pct", RATE],
  ["First year's rent", "first_year_rent", POUNDS],
  ["First year's cost", "first_year_cost", POUNDS],
  ["Income needed", "income_needed", POUNDS],
  ["Landlord's cost", "scheme_cost", POUNDS],
  ["Borrowing rate", "borrowing_rate_pct", RATE],
  ["Grant needed", "grant_requirement", POUNDS],
  ["Grant paid, less that needed", "excess_grant", POUNDS],
].map(([label, field, unit]) => ({ label, value: (scheme) => scheme[field], unit }));

function cautionsOn(supposed) {
  return [
    ...supposed.inputs.map((input) => input.missing),
    negativeRateNote([supposed.mortgage_rate_pct, supposed.borrowing_rate_pct]),
  ];
}

export function SchemeWhatIf({ name, terms }) {
  const fields = [
    { name: "price_change_pct", label: "Prices: change, %", placeholder: "0", ...RANGES.change },
    { name: "cost_change_pct", label: "Cost: change, %", placeholder: "0", ...RANGES.change },
    { name: "mortgage_rate_change_points", label: "Mortgage rate, points", placeholder: "0", ...RANGES.points },
    { name: "borrowing_rate_change_points", label: "Borrowing rate, points", placeholder: "0", ...RANGES.points },
    { name: "share_pct", label: "Share bought, %", placeholder: terms.share_pct, ...RANGES.share },
    { name: "rent_rate_pct", label: "Rent, %", placeholder: terms.rent_rate_pct, ...RANGES.share },
    { name: "grant_paid", label: "Grant paid, £", placeholder: terms.grant_paid, ...RANGES.money },
  ];
  const supposing = settingsOf(fields);
  async function load(ask) {
    const [real, supposed] = await Promise.all([
      ask("GetScheme", { name }),
      ask("SupposeScheme", { name, ...inside("supposing", supposing) }),
    ]);
    return { real: real.scheme, supposed: supposed.scheme };
  }
  const call = useLoad(supposing && ["suppose scheme", name, supposing], load, { service: "ownership" });
  return html`
    <${WhatIfCard}
      hint="Change today's prices, cost or rates, or give other terms."
      fields=${fields}
      call=${call}
      about=${() => ["For one home"]}
    >
      ${({ real, supposed }) => html`
        <${SideBySide} name="What if" figures=${FIGURES} real=${real} supposed=${supposed} />
        <${Cautions} texts=${cautionsOn(supposed)} />
      `}
    <//>
  `;
}
