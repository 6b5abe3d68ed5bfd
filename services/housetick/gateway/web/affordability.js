// The view at #/affordability/<name>/<area code> shows how affordable homes are in one area, and ranks all the areas.
//
//   HAI   is the housing affordability index, which compares income with a mortgage's payments.
//   DHAI  is the dynamic housing affordability index, which compares income with the yearly "user cost" of owning.
//   HOI   is the housing opportunity index, the share of sales that the median family can afford.

import { call, definitionNames, orFailure } from "./api.js";
import { latestResponse } from "./background.js";
import { chart, lineTrace, themeColour } from "./charts.js";
import {
  card,
  failureCard,
  halfCard,
  heading,
  headlineFigures,
  link,
  messageView,
  pill,
  placeholder,
  table,
  tabs,
  warnings,
} from "./components.js";
import {
  DASH,
  inWords,
  oneDecimal,
  percent,
  signedOneDecimal,
  upToTwoDecimals,
  versionStamp,
  wholeNumber,
} from "./format.js";

/** The parts into which a change in DHAI is split, by their fields in the gateway's answer to RankAreas. */
const CHANGE_FIELDS = ["price", "rate", "income", "tax", "expectations", "total"];
/** At this level of either index, the median family can just afford the home. */
const JUST_AFFORDABLE = 100;
/** DHAI grows without bound as the user cost nears zero. Beyond this, its chart has a logarithmic scale. */
const HIGHEST_DHAI_ON_LINEAR_SCALE = 1000;

export async function affordabilityView({ versions }, chosenName, areaCode) {
  const version = versions.affordability;
  const names = await definitionNames("affordability", version);
  const name = chosenName ?? names[0];
  if (!name) {
    return messageView("Affordability", "Nothing has been defined. Try: housetick apply examples/affordability.toml");
  }
  const { areas, failure } = await orFailure(call("RankAreas", { name, version }));
  const definitionTabs = tabs({ names, current: name, under: ["affordability"] });
  if (failure) {
    return [heading(name), definitionTabs, failureCard(failure)];
  }
  const area = areaCode ? areas.find((candidate) => hasCode(candidate, areaCode)) : areas[0];
  if (!area) {
    const reason = areaCode ? "It has no such area." : "None of its price series has been published.";
    return [...messageView(name, reason), definitionTabs];
  }
  const footer = versionStamp(area.version, area.period);
  return [
    heading(area.area_name || name),
    definitionTabs,
    summaryCard(area, footer),
    halfCard({ title: "Over time", footer }, historyChartOrPlaceholder(area)),
    changeCard(area.change, footer),
    card({ title: "Inputs", footer }, inputsTable(area.inputs)),
    area.sentiment_series ? sentimentCard(area, footer) : null,
    ...rankingCards(name, areas, footer),
  ];
}

/** A place that has had several codes is listed under one, and a link to any of them leads to it. */
function hasCode(area, code) {
  return area.area === code || area.other_codes.includes(code);
}

function summaryCard(area, stamp) {
  const figures = { DHAI: dhaiOrUndefined(area.dhai), HAI: oneDecimal(area.hai) };
  if (area.hoi_pct != null) {
    figures.HOI = percent(area.hoi_pct);
  }
  figures["User cost"] = percent(area.user_cost_pct, upToTwoDecimals);
  figures["Income needed"] = wholeNumber(area.income_needed);
  const whyDhaiIsUndefined = area.undefined;
  const notes = [whyDhaiIsUndefined, listInputs("Missing", area.missing), listInputs("Stale", area.stale)];
  const share = percent(area.income_share_pct);
  const footer = `${stamp} · at ${JUST_AFFORDABLE}, the median family can just afford the home with ${share} of its income`;
  return card({ footer }, headlineFigures(figures), ...warnings(notes));
}

function dhaiOrUndefined(dhai) {
  return dhai == null ? "Undefined" : oneDecimal(dhai);
}

/** Gives a sentence such as "Stale: income, mortgage rate.", or null if there are no such inputs. */
function listInputs(fault, inputNames) {
  if (inputNames.length === 0) {
    return null;
  }
  return `${fault}: ${inputNames.map(inWords).join(", ").toLowerCase()}.`;
}

function historyChartOrPlaceholder(area) {
  const subject = { name: area.name, area: area.area };
  const { response, problem } = latestResponse("GetAffordabilityHistory", subject, { version: area.version });
  if (!response) {
    return placeholder(problem ?? "Working it out.");
  }
  if (response.periods.length === 0) {
    return placeholder("There is no history yet.");
  }
  return historyChart(response.periods);
}

function historyChart(history) {
  const months = history.map((point) => firstMonthOf(point.period));
  const dhaiValues = history.map((point) => point.dhai);
  const haiValues = history.map((point) => point.hai);
  const needsLogScale = dhaiValues.some((dhai) => dhai > HIGHEST_DHAI_ON_LINEAR_SCALE);
  return chart({
    description: "DHAI and HAI over time",
    traces: [
      lineTrace({ name: "DHAI", x: months, y: dhaiValues }),
      lineTrace({ name: "HAI", x: months, y: haiValues }),
    ],
    layout: {
      shapes: [dottedLineAt(JUST_AFFORDABLE)],
      xaxis: { type: "date" },
      yaxis: { type: needsLogScale ? "log" : "linear", hoverformat: ".1f" },
    },
  });
}

/** Plotly cannot read a quarter, so this turns "2014-Q2" into "2014-04". Any other period is left as it is. */
function firstMonthOf(period) {
  return period.replace(/Q(\d)/, (_match, quarter) => {
    const month = 3 * (Number(quarter) - 1) + 1;
    return String(month).padStart(2, "0");
  });
}

function dottedLineAt(level) {
  // In Plotly's "paper" coordinates, 0 to 1 is the chart's whole width.
  const across = { xref: "paper", x0: 0, x1: 1 };
  return {
    type: "line",
    ...across,
    y0: level,
    y1: level,
    line: { color: themeColour("faint"), width: 1, dash: "dot" },
  };
}

function changeCard(change, footer) {
  if (!change) {
    return halfCard({ title: "Change in DHAI", footer }, placeholder("There is no earlier figure."));
  }
  const rows = CHANGE_FIELDS.map((field) => [inWords(field), signedOneDecimal(change[field])]);
  const changeTable = table({ textColumns: ["From"], figureColumns: ["Points"], rows });
  return halfCard({ title: `Change in DHAI since ${change.since}`, footer }, changeTable);
}

function sentimentCard(area, footer) {
  const title = "Buying sentiment against each index";
  const subject = { name: area.name, area: area.area };
  const { response, problem } = latestResponse("GetSentiment", subject, { version: area.version });
  if (!response) {
    return card({ title, footer }, placeholder(problem ?? "Working it out."));
  }
  const { series, fits, years } = response.sentiment;
  const fitsTable = table({
    textColumns: ["Index"],
    figureColumns: ["Years", "Constant", "Coefficient", "t", "Adjusted R²"],
    rows: fits.map((fit) => [
      fit.index.toUpperCase(),
      wholeNumber(fit.years),
      ...[fit.constant, fit.coefficient, fit.coefficient_t, fit.adjusted_r_squared].map(upToTwoDecimals),
    ]),
  });
  const staleYears = years.filter((year) => year.stale.length > 0).map((year) => year.year);
  const notes = [
    ...new Set(fits.map((fit) => fit.undefined)),
    staleYears.length > 0 ? `Some inputs were stale in ${staleYears.join(", ")}.` : null,
  ];
  const span = `${series}, ${years[0].year} to ${years.at(-1).year}`;
  return card({ title, footer: `${footer} · ${span}` }, fitsTable, ...warnings(notes));
}

/** Makes a card for each group of areas, such as authorities or regions, with the notes on comparing them. */
function rankingCards(definitionName, areas, footer) {
  const groups = [...new Set(areas.map((area) => area.group))];
  return groups.map((group) => {
    const members = areas.filter((area) => area.group === group);
    const notes = [...new Set(members.flatMap((area) => area.notes))];
    const title = `${inWords(group || "areas")}, most affordable first`;
    return card({ title, footer }, ...warnings(notes), rankingTable(definitionName, members));
  });
}

function rankingTable(definitionName, areas) {
  return table({
    textColumns: ["Area", "Price of", "Inputs"],
    figureColumns: ["Rank", "DHAI", "HAI", "Income needed"],
    rows: areas.map((area) => [
      link(area.area_name || definitionName, ["affordability", definitionName, area.area]),
      area.price_period ?? DASH,
      stateOfInputs(area),
      wholeNumber(area.rank),
      dhaiOrUndefined(area.dhai),
      oneDecimal(area.hai),
      wholeNumber(area.income_needed),
    ]),
  });
}

function stateOfInputs(area) {
  if (area.missing.length > 0) {
    return pill("Missing", "red");
  }
  if (area.stale.length > 0) {
    return pill("Stale", "amber");
  }
  return pill("Fresh", "green");
}

function inputsTable(inputs) {
  const hasPay = inputs.some((input) => input.name === "pay");
  const workedOut = hasPay ? ["value", "income"] : ["value"];
  return table({
    textColumns: ["Input", "Series", "Period"],
    figureColumns: ["Figure"],
    rows: inputs.map((input) => [
      inWords(input.name),
      input.series || (workedOut.includes(input.name) ? "Worked out" : "Stated"),
      input.period ?? DASH,
      inputFigure(input),
    ]),
  });
}

function inputFigure(input) {
  const isPercentage = input.name.endsWith("_pct");
  return isPercentage ? percent(input.value, upToTwoDecimals) : upToTwoDecimals(input.value);
}
