// The view at #/portfolio/<name> shows a mortgage portfolio's value, its risk, and why its value last moved.
// LTV is loan to value: a loan's balance as a percentage of its home's value.

import { call, orFailure, orNull } from "./api.js";
import { latestResponse } from "./background.js";
import { chart, lineTrace, poundsBarChart, scalePounds } from "./charts.js";
import {
  card,
  failureCard,
  halfCard,
  heading,
  headlineFigures,
  limitPill,
  messageView,
  placeholder,
  table,
  tabs,
  warnings,
} from "./components.js";
import { element } from "./dom.js";
import { percent, pounds, shortPounds, versionStamp, wholeNumber } from "./format.js";
import { loanSearchForm } from "./loan.js";

/** The parts into which a change of value is split, by their fields in the gateway's answer to ExplainMovement. */
const MOVEMENT_LABELS = {
  new_months: "New months",
  revisions: "Revisions",
  re_referencing: "Re-referencing",
  series_changes: "Changes of series",
  new_loans: "New loans",
  redeemed_loans: "Redeemed loans",
  revalued_loans: "New valuations",
};
/** The movement of a portfolio with more loans than this is explained once a month, and not at every change. */
const MOST_LOANS_EXPLAINED_AT_EVERY_CHANGE = 1_000_000;
/** A longer history is drawn on an axis of dates, and Plotly chooses which to label. */
const MOST_MONTHS_LABELLED_SINGLY = 12;

export async function portfolioView({ versions }, chosenName) {
  const { portfolios } = await call("ListPortfolios");
  const name = chosenName ?? portfolios[0];
  if (!name) {
    return messageView("Portfolios", "No book has been loaded. Run: housetick load BOOK --portfolio NAME");
  }
  const request = { portfolio: name, version: versions.portfolio };
  const [{ valuation, failure }, riskResponse, { valuations: history }] = await Promise.all([
    orFailure(call("GetValuation", request)),
    orFailure(orNull(call("GetRisk", request))),
    call("GetValuationHistory", request),
  ]);
  const portfolioTabs = tabs({ names: portfolios, current: name, under: ["portfolio"] });
  if (failure) {
    return [heading(name), portfolioTabs, failureCard(failure)];
  }
  const risk = riskResponse?.risk;
  const footer = versionStamp(valuation.version, valuation.as_at);
  return [
    heading(name, loanSearchForm(name)),
    portfolioTabs,
    card({ footer }, portfolioFigures(valuation, risk), ...valuationWarnings(valuation)),
    halfCard({ title: "Indexed value, as it stood in each month", footer }, valueChart(history)),
    halfCard({ title: "Balance by LTV", footer }, ltvChart(valuation.ltv_bands)),
    ...riskCards(risk, valuation, footer),
    movementCard(valuation, history, footer),
    halfCard({ title: "Regions", footer }, regionsTable(valuation.regions)),
  ];
}

function portfolioFigures(valuation, risk) {
  return headlineFigures({
    "Indexed value": shortPounds(valuation.indexed_value),
    Balance: shortPounds(valuation.balance),
    Loans: wholeNumber(valuation.loans),
    "Weighted LTV": percent(valuation.weighted_ltv_pct),
    "In negative equity": wholeNumber(valuation.negative_equity_loans),
    "Expected loss": shortPounds(risk?.expected_loss),
    "Due a revaluation": wholeNumber(risk?.due_loans),
  });
}

function valuationWarnings(valuation) {
  const texts = [];
  if (valuation.unvalued_loans) {
    const balance = shortPounds(valuation.unvalued_balance);
    texts.push(`${wholeNumber(valuation.unvalued_loans)} loans, with a balance of ${balance}, have no value.`);
  }
  return warnings([...texts, ...valuation.notes]);
}

/** `history` has one valuation for each month, oldest first. */
function valueChart(history) {
  if (history.length === 0) {
    return placeholder("No house prices have been published.");
  }
  const months = history.map((valuation) => valuation.as_at);
  const { scaledAmounts, axis } = scalePounds(history.map((valuation) => valuation.indexed_value));
  return chart({
    description: "Indexed value by month",
    traces: [lineTrace({ x: months, y: scaledAmounts })],
    layout: {
      xaxis: { type: months.length > MOST_MONTHS_LABELLED_SINGLY ? "date" : "category" },
      yaxis: axis,
    },
  });
}

function ltvChart(bands) {
  const highestBand = bands.at(-1);
  const bars = bands.map((band) => ({
    name: band.name,
    amount: band.balance,
    colour: band === highestBand ? "red" : "accent",
  }));
  return poundsBarChart("Balance by LTV band", bars);
}

function riskCards(risk, valuation, footer) {
  if (!risk) {
    return [];
  }
  const notesNotYetShown = risk.notes.filter((note) => !valuation.notes.includes(note));
  const stressTitle = "Stress, in each scenario's worst year";
  return [
    halfCard({ title: stressTitle, footer }, stressTable(risk.scenarios), ...warnings(notesNotYetShown)),
    halfCard({ title: "Limits", footer }, limitsTable(risk.limits)),
    halfCard({ title: "Error bands and referrals", footer }, bandsTable(risk.bands)),
  ];
}

function bandsTable(bands) {
  return table({
    textColumns: ["Detail"],
    figureColumns: [""],
    rows: bands ? bandRows(bands) : [],
    whenEmpty: "No calibration. Try: housetick apply examples/error-bands.toml",
  });
}

function bandRows(bands) {
  return [
    ["Calibration", bands.calibration],
    ["Loans referred for a valuation", wholeNumber(bands.referred_loans)],
    ["Their balance", shortPounds(bands.referred_balance)],
    ["The homes' 68% bands, added up", `${shortPounds(bands.low_68)} to ${shortPounds(bands.high_68)}`],
    ["The homes' 95% bands, added up", `${shortPounds(bands.low_95)} to ${shortPounds(bands.high_95)}`],
  ];
}

function stressTable(scenarios) {
  return table({
    textColumns: ["Scenario"],
    figureColumns: ["LTV", "In negative equity", "Shortfall on sale", "Expected loss"],
    rows: scenarios.map(({ name, worst: worstYear }) => [
      name,
      percent(worstYear.weighted_ltv_pct),
      wholeNumber(worstYear.negative_equity_loans),
      shortPounds(worstYear.sale_shortfall),
      shortPounds(worstYear.expected_loss),
    ]),
    whenEmpty: "No scenarios. Try: housetick apply boe",
  });
}

function limitsTable(limits) {
  return table({
    textColumns: ["Limit", "State"],
    figureColumns: ["Share", "Amber", "Red"],
    rows: limits.map((limit) => [
      limit.note ? `${limit.name} (${limit.note})` : limit.name,
      limitPill(limit),
      percent(limit.value_pct),
      percent(limit.amber_pct),
      percent(limit.red_pct),
    ]),
    whenEmpty: "No limits have been set.",
  });
}

/** Explains the change in value since the month before. `footer` is used only when there is no explanation yet. */
function movementCard(valuation, history, footer) {
  const title = "Why it moved";
  if (history.length < 2) {
    return halfCard({ title, footer }, placeholder("There is no earlier month to compare with."));
  }
  const [previousMonth, latestMonth] = history.slice(-2);
  const versions = { from_version: previousMonth.version };
  if (valuation.loans <= MOST_LOANS_EXPLAINED_AT_EVERY_CHANGE) {
    versions.version = latestMonth.version;
  }
  const { response, problem } = latestResponse("ExplainMovement", { portfolio: valuation.portfolio }, versions);
  if (!response) {
    return halfCard({ title, footer }, placeholder(problem ?? "Working it out."));
  }
  const { movement } = response;
  const versionsCompared = `From version ${movement.from_version} to version ${movement.version}`;
  return halfCard({ title, footer: versionsCompared }, movementTable(movement));
}

function movementTable(movement) {
  const partRows = Object.entries(MOVEMENT_LABELS).map(([field, label]) => [label, gainOrLoss(movement[field])]);
  return table({
    textColumns: ["Part"],
    figureColumns: ["Indexed value"],
    rows: [
      totalRow(movement.from_as_at, movement.opening_value),
      ...partRows,
      totalRow(movement.as_at, movement.closing_value),
    ],
  });
}

function totalRow(month, value) {
  return [element("strong", {}, `As at ${month}`), element("strong", {}, pounds(value))];
}

function gainOrLoss(amount) {
  if (amount > 0) {
    return element("span", { class: "green" }, `+${pounds(amount)}`);
  }
  if (amount < 0) {
    return element("span", { class: "red" }, pounds(amount));
  }
  return element("span", {}, pounds(amount));
}

function regionsTable(regions) {
  const largestFirst = regions.toSorted((one, other) => other.balance - one.balance);
  return table({
    textColumns: ["Region"],
    figureColumns: ["Loans", "Balance", "LTV", "In negative equity"],
    rows: largestFirst.map((region) => [
      region.name,
      wholeNumber(region.loans),
      shortPounds(region.balance),
      percent(region.weighted_ltv_pct),
      wholeNumber(region.negative_equity_loans),
    ]),
  });
}
