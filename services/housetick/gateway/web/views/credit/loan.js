// One mortgage's credit figures, their working, and its loss year by year.

import { FACTOR, FINE_PERCENT, PLAIN, POUNDS, POUNDS_AND_PENCE, RATE, TEXT } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useCall, useComparedCall } from "../../core/use-call.js";
import { Card } from "../../parts/card.js";
import { Headlines } from "../../parts/figures.js";
import { Hint } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";

const YEAR_COLUMNS = [
  { label: "Scenario", value: (row) => row.scenario },
  { label: "Year", value: (row) => row.year, unit: PLAIN },
  { label: "Balance at its start", value: (row) => row.exposure, unit: POUNDS },
  { label: "Sale price at its end", value: (row) => row.sale_price, unit: POUNDS },
  { label: "Loss on default", value: (row) => row.loss, unit: POUNDS },
  { label: "Chance of default", value: (row) => row.chance_of_default_pct, unit: FINE_PERCENT },
  { label: "Discount factor", value: (row) => row.discount_factor, unit: FACTOR },
  { label: "Expected loss", value: (row) => row.expected_loss, unit: POUNDS_AND_PENCE },
];

export function CreditOfLoan({ book, loanId, about }) {
  const options = { service: book.service };
  const request = { ...book.request, loan_id: loanId };
  const call = useCall("GetLoanCredit", request, options);
  const compared = useComparedCall("GetLoanCredit", request, options);
  return html`
    <${Card} title="Credit" call=${call} about=${about}>
      ${(data) =>
        hasOnlyAWeight(data.loan)
          ? html`<${InBrief} ...${data} />`
          : html`<${InFull} ...${data} compared=${compared} />`}
    <//>
    ${
      call.data?.years.length > 0 &&
      html`
        <${Card} title="The credit loss, year by year" call=${call} about=${about}>
          ${({ years }) => html`<${Years} years=${years} />`}
        <//>
      `
    }
  `;
}

function hasOnlyAWeight(loan) {
  return loan.current_rate_pct == null && loan.expected_credit_loss == null;
}

function InBrief({ loan, steps }) {
  const weight =
    loan.risk_weight_pct == null
      ? `It has no risk weight, for lack of ${loan.weight_lacks}.`
      : `Its risk weight is ${FINE_PERCENT.show(loan.risk_weight_pct)}.`;
  return html`
    <p>${weight} With no interest rate, it has no payment or credit loss.</p>
    <details><summary>The working of its credit figures</summary><${Steps} steps=${steps} /></details>
  `;
}

function InFull({ loan, steps, compared }) {
  return html`
    <${Headlines} figures=${headlinesOf(loan)} record=${loan} compared=${compared} recordIn=${(data) => data.loan} />
    <${Steps} steps=${steps} />
  `;
}

/** Only a loan with a fix has a shock to show, and only a let one has interest cover. */
function headlinesOf(loan) {
  const figure = (label, field, unit, lacks) => ({
    label,
    value: (record) => record[field],
    unit,
    whyMissing: lacks && `For lack of ${lacks}`,
  });
  const ofAFix = [figure("Fix ends", "fix_ends", TEXT), figure("Payment shock", "payment_shock", POUNDS_AND_PENCE)];
  return [
    figure("Rate now", "current_rate_pct", RATE),
    figure("Monthly payment", "monthly_payment", POUNDS_AND_PENCE, loan.payment_lacks),
    ...(loan.fix_ends ? ofAFix : []),
    ...(loan.interest_cover_pct == null ? [] : [figure("Interest cover", "interest_cover_pct", FINE_PERCENT)]),
    figure("Stage", "stage", TEXT),
    figure("Expected credit loss", "expected_credit_loss", POUNDS_AND_PENCE, loan.loss_lacks),
    figure("Regulatory value", "regulatory_value", POUNDS),
    figure("Risk weight", "risk_weight_pct", FINE_PERCENT, loan.weight_lacks),
  ];
}

function Steps({ steps }) {
  return html`<ol class="stack">${steps.map((step) => html`<li>${step}</li>`)}</ol>`;
}

function Years({ years }) {
  return html`
    <${Hint}>
      Each year's expected loss is the chance of lasting until then and defaulting, times the loss on that default,
      times the discount factor. A scenario's years add up to its loss, and the scenarios are then weighted.
    <//>
    <${Table} name="The credit loss by year" columns=${YEAR_COLUMNS} rows=${years} isInOrder scrolls />
  `;
}
