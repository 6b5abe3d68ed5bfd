// A book's expected credit loss, by stage and under each scenario.

import { equalTo } from "../../core/filters.js";
import { COUNT, changeIn, FINE_PERCENT, RATE, SHORT_POUNDS } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { Headlines } from "../../parts/figures.js";
import { Hint } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";
import { SHORT_OF_COVER } from "./payments.js";

const LARGEST_LOSS_FIRST = "expected_credit_loss:desc";

export function Losses({ book, credit, compared }) {
  const figures = [
    {
      label: "Expected credit loss",
      value: (record) => record.expected_credit_loss,
      unit: SHORT_POUNDS,
      href: book.creditLoans([], { sort: LARGEST_LOSS_FIRST }),
      whyMissing: "Needs a weighted scenario, rates and default rates",
    },
    { label: "Coverage", value: (record) => record.loss_coverage_pct, unit: FINE_PERCENT },
  ];
  const columns = [
    {
      label: "Stage",
      value: (row) => row.stage,
      show: (stage) => `Stage ${stage}`,
      href: (row) => book.creditLoans(equalTo("stage", row.stage)),
      isUnbroken: true,
    },
    { label: "Loans", value: (row) => row.loans, unit: COUNT },
    { label: "Balance", value: (row) => row.balance, unit: SHORT_POUNDS },
    { label: "Loss", value: (row) => row.expected_credit_loss, unit: SHORT_POUNDS },
    { label: "Coverage", value: (row) => row.loss_coverage_pct, unit: FINE_PERCENT },
  ];
  return html`
    <${Headlines} figures=${figures} record=${credit} compared=${compared} recordIn=${(data) => data.credit} />
    <${Table} name="Stages" columns=${columns} rows=${credit.stages} isInOrder />
    <${Hint}>
      Stage 1 counts one year, stage 2 every year to maturity, and stage 3 is in default. Coverage is the loss over the
      balance. The summary's expected loss is another figure, with no stages.
    <//>
  `;
}

export function Scenarios({ book, credit }) {
  const loansUnder = ({ name }, where, settings) => book.creditLoans(where, { scenario: name, ...settings });
  const columns = [
    { label: "Scenario", value: (row) => row.name, href: (row) => loansUnder(row, []) },
    { label: "Weight", value: (row) => row.weight_pct, unit: RATE },
    { label: "Change in rates", value: (row) => row.rate_change_points, unit: changeIn(RATE) },
    { label: "Monthly payments", value: (row) => row.monthly_payments, unit: SHORT_POUNDS },
    { label: "Payment shock", value: (row) => row.payment_shock, unit: SHORT_POUNDS },
    {
      label: "Short of cover",
      value: (row) => row.short_cover_loans,
      unit: COUNT,
      href: (row) => loansUnder(row, SHORT_OF_COVER),
    },
    {
      label: "Expected credit loss",
      value: (row) => row.expected_credit_loss,
      unit: SHORT_POUNDS,
      href: (row) => loansUnder(row, [], { sort: LARGEST_LOSS_FIRST }),
    },
  ];
  const whenEmpty = html`No scenario has been applied. Try <code>housetick apply boe</code>.`;
  return html`<${Table} name="Scenarios" columns=${columns} rows=${credit.scenarios} whenEmpty=${whenEmpty} />`;
}
