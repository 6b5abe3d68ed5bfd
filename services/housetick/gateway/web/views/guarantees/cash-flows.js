// What an equity-release book is expected to receive, year by year, and its value beside the balance sheet's.

import { setting, settingList } from "../../core/address.js";
import { counted, inWords, NUMBER, PLAIN, POUNDS, RATE, SHORT_POUNDS } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useCall } from "../../core/use-call.js";
import { asAt, Card } from "../../parts/card.js";
import { YearBars } from "../../parts/chart.js";
import { Facts } from "../../parts/figures.js";
import { Cautions, Empty, Hint } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";
import { useColumns } from "../books/book.js";
import { FilterEditor, ScenarioList } from "../books/filter-editor.js";
import { aboutFooting } from "./footing.js";

const MONEY_LABELS = {
  balance_due: "Balance due",
  guarantee_shortfall: "Shortfall on sales",
  net_receipts: "Net receipts",
  drawdowns: "Drawdowns",
  net_cash_flow: "Net cash flow",
  present_value: "Its present value",
  guarantee_cost: "Guarantee cost",
};

export function CashFlows({ book }) {
  const options = { service: book.service, isCostly: true };
  const call = useCall(
    "GetCashFlows",
    { ...book.request, stress: setting("scenario"), where: settingList("where") },
    options,
  );
  const effectiveValue = useCall("GetEffectiveValue", book.request, options);
  const controls = html`
    <${FilterEditor} book=${book} catalogue=${useColumns(book).data} />
    <div class="controls"><${ScenarioList} book=${book} /></div>
  `;
  const about = (record) => [
    asAt(record.as_at),
    record.scenario && `under ${record.scenario}`,
    ...aboutFooting(record.footing),
  ];
  return html`
    <${Card} title="Expected cash flows" call=${call} controls=${controls} about=${(data) => about(data.cash_flows)}>
      ${(data) => html`<${Years} flows=${data.cash_flows} />`}
    <//>
    <${Card}
      title="The whole book's economic value, beside the balance sheet"
      call=${effectiveValue}
      about=${(data) => about(data.statement)}
    >
      ${({ statement }) => html`<${EffectiveValue} statement=${statement} />`}
    <//>
  `;
}

function unpricedNote({ unpriced_loans: loans, unpriced_balance: balance }) {
  return (
    loans > 0 &&
    `These figures leave out ${counted(loans, "loan")} with no price, whose balance is ${POUNDS.show(balance)}.`
  );
}

function Years({ flows }) {
  const cautions = html`<${Cautions} texts=${[unpricedNote(flows), ...flows.footing.notes]} />`;
  if (flows.loan_value == null) {
    return html`${cautions}<${Empty}>No loan here has a price, and so there are no cash flows.<//>`;
  }
  const columns = [
    { label: "Year", value: (row) => row.year, unit: PLAIN, isFigure: false },
    { label: "Loans ending", value: (row) => row.loans_ending, unit: NUMBER },
    ...Object.entries(MONEY_LABELS).map(([field, label]) => ({ label, value: (row) => row[field], unit: POUNDS })),
  ];
  const bars = flows.years.map((row) => ({ year: row.year, value: row.net_cash_flow }));
  return html`
    ${cautions}
    <${YearBars}
      description="Net cash flow by year"
      years=${bars}
      unit=${SHORT_POUNDS}
      axisTitle="Net cash flow, by year from the pricing day"
    />
    <${Hint}>
      Only the last two columns are discounted. They add up to a loan value of ${POUNDS.show(flows.loan_value)}, and a
      guarantee cost of ${POUNDS.show(flows.guarantee_cost)}.
    <//>
    <${Table} name="Cash flows" columns=${columns} rows=${flows.years} isInOrder scrolls />
  `;
}

function EffectiveValue({ statement }) {
  if (statement.unpriced_loans === statement.loans) {
    return html`<${Empty}>No loan has a price, and so the book has no economic value to compare.<//>`;
  }
  const facts = [
    ["Value with no risk", statement.risk_free_value, POUNDS],
    ["Less expenses", statement.expenses, POUNDS],
    ["Less the guarantee's cost", statement.guarantee_cost, POUNDS],
    ["Less other risks", statement.other_risks, POUNDS],
    ["Economic value", statement.economic_value, POUNDS],
    ["Value on the balance sheet", statement.balance_sheet_value, POUNDS],
    ["Matching-adjustment benefit", statement.matching_adjustment_benefit, POUNDS],
    ["Effective value", statement.effective_value, POUNDS],
    ["Headroom", statement.headroom, POUNDS],
    ...statement.break_evens.map((one) => [
      `${inWords(one.assumption.replaceAll("-", " "))} that would use up the headroom`,
      breakEvenInWords(one),
    ]),
  ];
  const day = statement.balance_sheet_day ? `, of ${statement.balance_sheet_day}` : "";
  return html`
    <${Cautions} texts=${[unpricedNote(statement), ...statement.footing.notes]} />
    <${Facts} name="Effective value" facts=${facts} />
    <${Hint}>
      The balance sheet is “${statement.balance_sheet_name}”${day}. This claims no compliance with any regulator's test.
    <//>
  `;
}

function breakEvenInWords({ outcome, break_even_pct: level, furthest_pct: furthest }) {
  return {
    found: RATE.show(level),
    none: `None as far as ${RATE.show(furthest)}`,
    "already-gone": "It is gone already",
  }[outcome];
}
