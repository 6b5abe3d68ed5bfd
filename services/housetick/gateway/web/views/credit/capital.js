// A book's risk-weighted assets, and what would give its homes a new regulatory value: a fall in prices, or time.

import { equalTo, filterText } from "../../core/filters.js";
import { COUNT, changeIn, PERCENT, RATE, SHORT_POUNDS } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { Headlines } from "../../parts/figures.js";
import { Hint } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";

const OVERDUE = "overdue";
const NO_VALUES = "No home has a regulatory value.";

export function Capital({ book, credit, compared }) {
  const figures = [
    {
      label: "Risk-weighted assets",
      value: (record) => record.risk_weighted_assets,
      unit: SHORT_POUNDS,
      href: book.creditLoans([], { sort: "risk_weighted_assets:desc" }),
      whyMissing: "Needs a value for the homes",
    },
    {
      label: "Average risk weight",
      value: (record) => record.risk_weight_pct,
      unit: PERCENT,
      href: book.creditLoans([], { sort: "risk_weight_pct:desc" }),
    },
    { label: "Capital", value: (record) => record.capital, unit: SHORT_POUNDS },
    {
      label: "Assets, by the rule before 2027",
      value: (record) => record.risk_weighted_assets_before_2027,
      unit: SHORT_POUNDS,
    },
    { label: "Regulatory value", value: (record) => record.regulatory_value, unit: SHORT_POUNDS },
    {
      label: "Homes revalued by the index",
      value: (record) => record.stepped_homes,
      unit: COUNT,
      href: book.creditLoans(filterText({ column: "regulatory_value_from", operator: "in", values: ["age", "fall"] })),
    },
  ];
  return html`
    <${Headlines} figures=${figures} record=${credit} compared=${compared} recordIn=${(data) => data.credit} />
    <${Hint}>
      The weights are standardised, and rest on each home's regulatory value. That does not float with the index. It is
      held until it is too old, or prices have fallen too far.
    <//>
  `;
}

export function FurtherFalls({ book, credit }) {
  const triggeredBy = (fall) => filterText({ column: "fall_to_trigger_pct", operator: "<", values: [fall] });
  const columns = [
    {
      label: "Fall in every price",
      value: (row) => row.fall_pct,
      show: RATE.show,
      href: (row) => book.creditLoans(triggeredBy(row.fall_pct)),
    },
    { label: "Homes needing a new value", value: (row) => row.homes, unit: COUNT },
    { label: "Loans", value: (row) => row.loans, unit: COUNT },
    { label: "Balance", value: (row) => row.balance, unit: SHORT_POUNDS },
    { label: "Risk-weighted assets", value: (row) => row.added_risk_weighted_assets, unit: changeIn(SHORT_POUNDS) },
    { label: "Capital", value: (row) => row.added_capital, unit: changeIn(SHORT_POUNDS) },
  ];
  const whenEmpty = credit.regulatory_value == null ? NO_VALUES : "The book's settings name no further fall.";
  return html`
    <${Table} name="Further falls" columns=${columns} rows=${credit.further_falls} isInOrder whenEmpty=${whenEmpty} />
  `;
}

export function ValuesDue({ book, credit: { values_due: rows } }) {
  // An overdue home is the only kind that has a day for its new value, and yet no further fall to go.
  const fallToGo = (operator) => filterText({ column: "fall_to_trigger_pct", operator });
  const isOverdue = [filterText({ column: "new_value_due", operator: "is not missing" }), fallToGo("is missing")];
  const isNotOverdue = rows.some((row) => row.quarter === OVERDUE) ? [fallToGo("is not missing")] : [];
  const filtersOf = ({ quarter }) =>
    quarter === OVERDUE ? isOverdue : [equalTo("new_value_due", quarter), ...isNotOverdue];
  const columns = [
    {
      label: "Quarter",
      value: (row) => (row.quarter === OVERDUE ? "Overdue" : row.quarter),
      href: (row) => book.creditLoans(filtersOf(row)),
      isUnbroken: true,
    },
    { label: "Homes", value: (row) => row.homes, unit: COUNT },
    { label: "Loans", value: (row) => row.loans, unit: COUNT },
    { label: "Balance", value: (row) => row.balance, unit: SHORT_POUNDS, bar: true },
  ];
  return html`
    <${Hint}>A fall in prices can bring these forward. The summary's “Due a revaluation” is another test.<//>
    <${Table}
      name="Homes due a new value"
      columns=${columns}
      rows=${rows}
      rowKey=${(row) => row.quarter}
      isInOrder
      scrolls
      whenEmpty=${NO_VALUES}
    />
  `;
}
