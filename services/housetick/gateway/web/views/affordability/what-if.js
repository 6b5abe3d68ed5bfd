// An area's indices with other inputs, beside the real ones.

import { FINE_PERCENT, INDEX, RATE } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useLoad } from "../../core/use-call.js";
import { SideBySide } from "../../parts/figures.js";
import { inside, settingsOf } from "../../parts/form.js";
import { Cautions } from "../../parts/labels.js";
import { negativeRateNote, RANGES, WhatIfCard } from "../../parts/what-if.js";

const FIELDS = [
  { name: "price_change_pct", label: "Prices: change, %", placeholder: "0", ...RANGES.change },
  { name: "income_change_pct", label: "Income: change, %", placeholder: "0", ...RANGES.change },
  { name: "rate_change_points", label: "Mortgage rate, points", placeholder: "0", ...RANGES.points },
  { name: "growth_change_points", label: "Expected growth, points", placeholder: "0", ...RANGES.points },
  { name: "income", label: "Own income", placeholder: "The area's", ...RANGES.price },
];

export function AreaWhatIf({ area, money }) {
  const supposing = settingsOf(FIELDS);
  const request = { name: area.name, area: area.area };
  async function load(ask) {
    const [real, supposed] = await Promise.all([
      ask("GetAffordability", request),
      ask("SupposeAffordability", { ...request, ...inside("supposing", supposing) }),
    ]);
    return { real: real.affordability, supposed: supposed.affordability };
  }
  const call = useLoad(supposing && ["suppose area", request, supposing], load, { service: "affordability" });
  const input = (name) => (one) => one.inputs.find((candidate) => candidate.name === name)?.value;
  const mortgageRateOf = input("rate_pct");
  const figures = [
    { label: "DHAI", value: (one) => one.dhai, unit: INDEX },
    { label: "HAI", value: (one) => one.hai, unit: INDEX },
    { label: "User cost", value: (one) => one.user_cost_pct, unit: FINE_PERCENT },
    { label: "Income needed", value: (one) => one.income_needed, unit: money },
    { label: "Monthly payment", value: (one) => one.monthly_payment, unit: money },
    { label: "Home's value", value: input("value"), unit: money },
    { label: "Income", value: input("income"), unit: money },
    { label: "Mortgage rate", value: mortgageRateOf, unit: RATE },
  ];
  return html`
    <${WhatIfCard}
      hint="Change this area's latest inputs."
      fields=${FIELDS}
      call=${call}
      about=${({ real }) => [real.period && `For ${real.period}`]}
    >
      ${({ real, supposed }) => html`
        <${SideBySide} name="What if" figures=${figures} real=${real} supposed=${supposed} />
        <${Cautions} texts=${[supposed.undefined, negativeRateNote([mortgageRateOf(supposed)])]} />
      `}
    <//>
  `;
}
