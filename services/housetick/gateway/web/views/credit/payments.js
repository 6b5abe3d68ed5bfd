// What a book's borrowers pay, what they will pay when their fixes end, and what they would pay at other rates.

import { equalTo } from "../../core/filters.js";
import { COUNT, changeIn, counted, FINE_PERCENT, PERCENT, POUNDS, RATE, SHORT_POUNDS } from "../../core/format.js";
import { readPeriod } from "../../core/periods.js";
import { html } from "../../core/preact.js";
import { useCall } from "../../core/use-call.js";
import { axisFor, Chart, themeColour } from "../../parts/chart.js";
import { Headlines, SideBySide } from "../../parts/figures.js";
import { inside, settingsOf } from "../../parts/form.js";
import { Empty, Hint } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";
import { RANGES, WhatIfCard } from "../../parts/what-if.js";

export const SHORT_OF_COVER = equalTo("short_cover", "yes");

/** This many labels fit under a chart on a phone. */
const MOST_QUARTERS_LABELLED = 4;
const WHAT_IF_FIELDS = [
  { name: "rate_change_points", label: "Change in rates, points", placeholder: "2", required: true, ...RANGES.points },
];
const MOVED_BY_RATES = [
  { label: "Monthly payments", value: (record) => record.monthly_payments, unit: POUNDS },
  { label: "Monthly payment shock", value: (record) => record.payment_shock, unit: POUNDS },
  { label: "Let loans short of cover", value: (record) => record.short_cover_loans, unit: COUNT },
];

export function Payments({ book, credit, compared }) {
  const largest = (column) => book.creditLoans(`${column} is not missing`, { sort: `${column}:desc` });
  const afterAFix = { label: "Rate after a fix", value: (record) => record.after_fix_rate_pct, unit: RATE };
  const figures = [
    {
      label: "Monthly payments",
      value: (record) => record.monthly_payments,
      unit: SHORT_POUNDS,
      href: largest("monthly_payment"),
      whyMissing: "Needs rates and maturity dates",
    },
    {
      label: "Weighted rate",
      value: (record) => record.weighted_rate_pct,
      unit: FINE_PERCENT,
      href: book.at("cuts", { by: "rate_type", measure: ["loans", "balance", "weighted_rate_pct"] }),
    },
    {
      label: "Reference rate",
      value: (record) => record.reference_rate_pct,
      unit: RATE,
      whyMissing: "Its series has no figure",
    },
    ...(credit.after_fix_rate_pct == null ? [] : [afterAFix]),
    {
      label: "Payment shock",
      value: (record) => record.payment_shock,
      unit: SHORT_POUNDS,
      href: largest("payment_shock"),
      whyMissing: "Needs a fix, and the rate after it",
    },
    {
      label: "Shock to income",
      value: (record) => record.shock_to_income_pct,
      unit: PERCENT,
      href: largest("shock_to_income_pct"),
      whyMissing: "Needs a shock and an income",
    },
    {
      label: "Interest cover",
      value: (record) => record.interest_cover_pct,
      unit: PERCENT,
      href: book.creditLoans("interest_cover_pct is not missing", { sort: "interest_cover_pct:asc" }),
      whyMissing: "Needs a let home with a rent",
    },
    {
      label: "Let loans short of cover",
      value: (record) => record.short_cover_loans,
      unit: COUNT,
      href: book.creditLoans(SHORT_OF_COVER),
    },
  ];
  return html`
    <${Headlines} figures=${figures} record=${credit} compared=${compared} recordIn=${(data) => data.credit} />
    <${Hint}>
      Payment shock is the change in monthly payments when fixes end. Interest cover is the rent of let homes over their
      interest, at a stressed rate.
    <//>
  `;
}

export function FixesEnding({ book, credit: { fixes_ending: quarters } }) {
  if (quarters.length === 0) {
    return html`<${Empty}>No loan has a fix that is known to end.<//>`;
  }
  const columns = [
    {
      label: "Quarter",
      value: (row) => row.quarter,
      href: (row) => book.creditLoans(equalTo("fix_ends", row.quarter)),
      isUnbroken: true,
    },
    { label: "Loans", value: (row) => row.loans, unit: COUNT },
    { label: "Balance", value: (row) => row.balance, unit: SHORT_POUNDS },
    { label: "Monthly payments now", value: (row) => row.monthly_payments, unit: POUNDS },
    { label: "Payment shock", value: (row) => row.payment_shock, unit: changeIn(POUNDS) },
    { label: "Shock to income", value: (row) => row.shock_to_income_pct, unit: PERCENT },
  ];
  return html`
    <${BalanceBars} quarters=${quarters} />
    <${Table} name="Fixes ending" columns=${columns} rows=${quarters} rowKey=${(row) => row.quarter} scrolls />
  `;
}

/** Each bar stands at its place in time, so a quarter in which no fix ends leaves a space. */
function BalanceBars({ quarters }) {
  const placeOf = (row) => readPeriod(row.quarter).monthCount / 3;
  const { axis, divisor } = axisFor([0, ...quarters.map((row) => row.balance)], SHORT_POUNDS);
  const span = placeOf(quarters.at(-1)) - placeOf(quarters[0]) + 1;
  const labelled = [];
  for (const row of quarters) {
    if (labelled.length === 0 || placeOf(row) - placeOf(labelled.at(-1)) >= span / MOST_QUARTERS_LABELLED) {
      labelled.push(row);
    }
  }
  const trace = {
    type: "bar",
    x: quarters.map(placeOf),
    y: quarters.map((row) => row.balance / divisor),
    width: 0.8,
    marker: { color: themeColour("accent") },
    hovertext: quarters.map(
      (row) => `${row.quarter}: ${SHORT_POUNDS.show(row.balance)}, ${counted(row.loans, "loan")}`,
    ),
    hoverinfo: "text",
  };
  const layout = {
    xaxis: { tickvals: labelled.map(placeOf), ticktext: labelled.map((row) => row.quarter) },
    yaxis: { ...axis, title: { text: "Balance whose fix ends" } },
  };
  return html`
    <${Chart} description="Balance by the quarter in which its fix ends" traces=${[trace]} layout=${layout} />
  `;
}

export function RatesWhatIf({ book, about }) {
  const supposed = settingsOf(WHAT_IF_FIELDS);
  const request = supposed && { ...book.request, ...inside("supposing", supposed) };
  const call = useCall("GetCredit", request, { service: book.service });
  return html`
    <${WhatIfCard} hint="Suppose a change in interest rates." fields=${WHAT_IF_FIELDS} call=${call} about=${about}>
      ${({ credit }) => html`
        <${SideBySide}
          name="What if"
          headings=${["At today's rates", "What if"]}
          figures=${MOVED_BY_RATES}
          real=${credit}
          supposed=${credit.scenarios.at(-1)}
        />
        <${Hint}>
          A fix holds until it ends, and a revert rate moves only if the book's settings say so. Credit losses follow
          the tape's own rates, so they do not change.
        <//>
      `}
    <//>
  `;
}
