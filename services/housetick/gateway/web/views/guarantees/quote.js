// A quote for one new loan, beside the nearest loan on the rate card.

import { BASIS_POINTS, FINE_PERCENT, INDEX, listed, PERCENT, PLAIN, POUNDS, RATE } from "../../core/format.js";
import { html, useEffect, useRef } from "../../core/preact.js";
import { useLoad } from "../../core/use-call.js";
import { Headlines, SideBySide } from "../../parts/figures.js";
import { inside, settingsOf } from "../../parts/form.js";
import { Cautions, Hint } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";
import { RANGES, WhatIfCard } from "../../parts/what-if.js";
import { aboutFooting } from "./footing.js";
import { ExitYears } from "./years.js";

const SEXES = ["female", "male"];
const FIELDS = [
  { name: "value", label: "Home's value, £", required: true, ...RANGES.price },
  { name: "advance", label: "Advance, £", required: true, ...RANGES.price },
  { name: "rate_pct", label: "Interest rate, %", required: true, ...RANGES.loanRate },
  { name: "product", label: "Product", options: ["roll-up", "index-linked"], usual: "roll-up" },
  { name: "age", label: "Age", required: true, ...RANGES.age },
  { name: "sex", label: "Sex", options: SEXES, usual: "female" },
  { name: "second_age", label: "Second borrower's age", placeholder: "None", ...RANGES.age },
  { name: "second_sex", label: "Second borrower's sex", options: SEXES, usual: "male" },
  { name: "drawdown", label: "Yearly drawdown, £", placeholder: "0", ...RANGES.money },
  { name: "undrawn", label: "Undrawn, £", placeholder: "0", ...RANGES.money },
];
const HEADLINES = [
  { label: "Guarantee cost", value: (quote) => quote.guarantee_cost, unit: POUNDS },
  { label: "Loan value, net", value: (quote) => quote.loan_value, unit: POUNDS },
  { label: "All that is lent", value: (quote) => quote.total_advance, unit: POUNDS },
  { label: "Expected years to run", value: (quote) => quote.expected_exit_years, unit: INDEX },
];
const COMPARED = [
  { label: "Age of the youngest", value: (loan) => loan.age, unit: PLAIN },
  { label: "LTV", value: (loan) => loan.ltv_pct, unit: PERCENT },
  { label: "Interest rate", value: (loan) => loan.rate_pct, unit: RATE },
  { label: "Cost, as a share of all that is lent", value: (loan) => loan.cost_pct, unit: FINE_PERCENT },
  { label: "Break-even premium", value: (loan) => loan.breakeven_premium_bp, unit: BASIS_POINTS },
];

/** The gateway looks for a premium only as far as 5%. */
export function showPremium(basisPoints) {
  return basisPoints == null ? "None up to 5%" : BASIS_POINTS.show(basisPoints);
}

export function Quote({ basis }) {
  const given = settingsOf(FIELDS);
  const terms = given && termsOf(given);
  const call = useLoad(terms && ["quote", basis, terms], (ask) => loadQuote(ask, basis, terms), { service: "nneg" });
  const box = useRef(null);
  // A figure on the rate card leads here, and this may be below the bottom of the screen.
  useEffect(() => {
    if (terms) {
      box.current.scrollIntoView({ block: "start" });
    }
  }, [JSON.stringify(terms)]);
  return html`
    <div ref=${box}>
      <${WhatIfCard}
        title="A quote"
        hint="Price the guarantee on any new loan."
        action="Quote"
        fields=${FIELDS}
        call=${call}
        about=${({ quote }) => aboutFooting(quote.footing)}
      >
        ${(data) => html`<${QuoteFigures} terms=${terms} ...${data} />`}
      <//>
    </div>
  `;
}

function termsOf({ age, sex = "female", second_age: secondAge, second_sex: secondSex = "male", ...others }) {
  const borrowers = secondAge ? { age: [age, secondAge], sex: [sex, secondSex] } : { age: [age], sex: [sex] };
  return { product: "roll-up", ...others, ...borrowers };
}

async function loadQuote(ask, basis, terms) {
  const [{ quote }, { card }] = await Promise.all([
    ask("QuoteLoan", { basis, ...inside("terms", terms) }),
    ask("GetRateCard", { basis }),
  ]);
  return { quote, card };
}

function QuoteFigures({ terms, quote, card }) {
  const quoted = {
    ...quote,
    age: Math.min(...terms.age),
    ltv_pct: (100 * terms.advance) / terms.value,
    rate_pct: Number(terms.rate_pct),
  };
  const distanceOf = (cell) => Math.abs(cell.age - quoted.age) + Math.abs(cell.ltv_pct - quoted.ltv_pct);
  const [nearest] = card.cells
    .filter((cell) => cell.product === terms.product)
    .toSorted((one, other) => distanceOf(one) - distanceOf(other));
  const noPremium = quote.breakeven_premium_bp == null && "No premium up to 5% would pay for this guarantee.";
  const premium = { label: "Break-even premium", value: () => quote.breakeven_premium_bp, unit: BASIS_POINTS };
  return html`
    <${Headlines} figures=${[...HEADLINES, premium]} record=${quote} />
    <${Cautions} texts=${[noPremium, ...quote.footing.notes]} />
    ${
      nearest &&
      html`
        <h3>
          Beside the nearest loan on the rate card, which is
          to ${card.sex.length > 1 ? "two borrowers" : "one borrower"} (${listed(card.sex)})
        </h3>
        <${SideBySide}
          name="The quote beside the rate card"
          headings=${["Rate card", "This quote"]}
          figures=${COMPARED}
          real=${nearest}
          supposed=${quoted}
        />
      `
    }
    <h3>Year by year</h3>
    <${ExitYears} years=${quote.years} cost=${quote.guarantee_cost} />
    ${
      quote.largest_advances.length > 0 &&
      html`
        <h3>The most that an index-linked loan would lend them</h3>
        <${LargestAdvances} advances=${quote.largest_advances} />
      `
    }
  `;
}

export function LargestAdvances({ advances }) {
  const amount = { label: "Amount", value: (largest) => largest.amount, unit: POUNDS };
  const columns = [
    { label: "Age", value: (largest) => largest.ages.join(" and ") },
    { label: "Lent", value: (largest) => (largest.advance === "lump" ? "At once" : "In ten instalments") },
    { label: "Of the home", value: (largest) => largest.largest_advance_pct, unit: PERCENT },
    ...(advances.some(amount.value) ? [amount] : []),
    { label: "Premium", value: (largest) => largest.breakeven_premium_bp, unit: BASIS_POINTS, show: showPremium },
  ];
  const [{ charge_pct: charge, index_growth_pct: growth }] = advances;
  return html`
    <${Hint}>
      The balance grows with the index, at ${RATE.show(growth)} a year, with a charge of ${RATE.show(charge)}, and with
      the premium that pays for the guarantee.
    <//>
    <${Table} name="Largest advances" columns=${columns} rows=${advances} isInOrder />
  `;
}
