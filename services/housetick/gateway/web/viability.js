// The view at #/viability/<policy> shows a council's affordable-housing target, and how it was worked out.
//
// A policy has a matrix of targets, with one axis for the change in each of three indices: house prices, build costs
// and land value. The indicative target follows the indices as they move. The adopted one changes only at a review.

import { call, definitionNames, orFailure } from "./api.js";
import { chart, lineTrace, themeColour } from "./charts.js";
import {
  card,
  failureCard,
  halfCard,
  heading,
  headlineFigures,
  messageView,
  placeholder,
  table,
  tabs,
  warnings,
} from "./components.js";
import { DASH, inWords, percent, signedOneDecimal, upToTwoDecimals, versionStamp, wholeNumber } from "./format.js";

const INDEX_LABELS = { price: "House prices", cost: "Build costs", land: "Land value" };
const LOWEST_TARGET_COLOUR = "#eef3f9";
const HIGHEST_TARGET_COLOUR = "#1f5fa8";

export async function viabilityView({ status, versions }, chosenPolicy) {
  const version = versions.viability;
  const policies = await definitionNames("policy", version);
  const policy = chosenPolicy ?? policies[0];
  if (!policy) {
    return messageView("Viability", "No policy has been applied. Try: housetick apply york");
  }
  const { target, failure } = await orFailure(call("GetTarget", { policy, version }));
  const policyTabs = tabs({ names: policies, current: policy, under: ["viability"] });
  if (failure) {
    return [heading(policy), policyTabs, failureCard(failure)];
  }
  const [{ changes }, definition] = await Promise.all([
    call("GetTargetHistory", { policy, version }),
    call("GetDefinition", { kind: "policy", name: policy, version }),
  ]);
  const { matrix } = JSON.parse(definition.body);
  const footer = versionStamp(target.version, target.inputs[0].period);
  return [
    heading(target.title || policy),
    policyTabs,
    card({ footer }, targetFigures(target), ...targetWarnings(target)),
    matrixCard(matrix, target, footer),
    halfCard({ title: "The target over time", footer }, historyChart(changes, status.day)),
    card({ title: "The working", footer }, workingTable(target.inputs)),
  ];
}

function targetFigures(target) {
  return headlineFigures({
    "Indicative target": percent(target.target_pct, wholeNumber),
    "Adopted target": percent(target.adopted_pct, wholeNumber),
    "Last review": target.last_review ?? DASH,
    "Next review": target.next_review ?? DASH,
  });
}

function targetWarnings(target) {
  return warnings([
    ...target.inputs.map((input) => input.missing),
    ...target.freshness.map((series) => series.note),
    ...target.flags.map((flag) => `${inWords(flag)}.`),
  ]);
}

/** The matrix has three axes and a chart has two, so this shows the slice at today's step of land value. */
function matrixCard(matrix, target, stamp) {
  // The inputs and the axes are both always in this order. An input has no step while its figure is missing.
  const [priceInput, costInput, landInput] = target.inputs;
  const [priceSteps, costSteps, landSteps] = matrix.axes;
  const landPosition = landSteps.indexOf(landInput.step_pct ?? 0);
  const heatMap = chart({
    description: "Targets by change in house prices and in build costs",
    traces: [
      heatMapTrace(priceSteps, costSteps, sliceOfMatrix(matrix, landPosition)),
      todayMarkerTrace(priceInput.step_pct, costInput.step_pct),
    ],
    layout: {
      annotations: todayAnnotations(priceInput.step_pct, costInput.step_pct),
      xaxis: percentAxis("Change in house prices"),
      yaxis: percentAxis("Change in build costs"),
    },
    isTall: true,
  });
  const title = `The matrix, with land at ${signedOneDecimal(landSteps[landPosition])}%`;
  const footer = target.cell_source ? `${stamp} · today's cell is ${target.cell_source}` : stamp;
  return halfCard({ title, footer }, heatMap);
}

/** Gives the targets at one step of land value, in a row for each step of cost and a column for each step of price. */
function sliceOfMatrix(matrix, landPosition) {
  const [priceSteps, costSteps, landSteps] = matrix.axes;

  // The targets are one flat list, in which land varies fastest and price slowest.
  function targetAt(pricePosition, costPosition) {
    return matrix.targets[(pricePosition * costSteps.length + costPosition) * landSteps.length + landPosition];
  }

  return costSteps.map((_cost, costPosition) =>
    priceSteps.map((_price, pricePosition) => targetAt(pricePosition, costPosition)),
  );
}

function heatMapTrace(priceSteps, costSteps, targets) {
  return {
    type: "heatmap",
    x: priceSteps,
    y: costSteps,
    z: targets,
    colorscale: [
      [0, LOWEST_TARGET_COLOUR],
      [1, HIGHEST_TARGET_COLOUR],
    ],
    colorbar: { ticksuffix: "%", thickness: 10, outlinewidth: 0 },
    // The empty <extra> tag stops Plotly from showing the trace's name beside the text.
    hovertemplate: "Prices %{x}, costs %{y}: a target of %{z}%<extra></extra>",
  };
}

function todayMarkerTrace(priceStep, costStep) {
  return {
    x: [priceStep],
    y: [costStep],
    mode: "markers",
    hoverinfo: "skip",
    marker: { symbol: "square-open", size: 13, color: themeColour("contrast"), line: { width: 3 } },
  };
}

function todayAnnotations(priceStep, costStep) {
  if (priceStep == null || costStep == null) {
    return [];
  }
  const label = {
    text: "Today",
    x: priceStep,
    y: costStep,
    // These are in pixels. The label sits straight above the cell, and its arrow stops short of the marker.
    ax: 0,
    ay: -32,
    standoff: 8,
    bgcolor: themeColour("card"),
    borderpad: 3,
    font: { color: themeColour("text") },
  };
  return [label];
}

function percentAxis(title) {
  return { title: { text: title }, ticksuffix: "%", showgrid: false, zeroline: false };
}

function historyChart(changes, today) {
  const firstDay = changes.find((change) => change.day)?.day;
  if (!firstDay) {
    return placeholder("No target has been set on a known day.");
  }
  // A target that the policy itself set may have no day, and is drawn from the start of the chart.
  const datedChanges = changes.map((change) => ({ ...change, day: change.day ?? firstDay }));
  return chart({
    description: "The target over time",
    traces: [
      stepTrace(datedChanges, { kind: "adopted", today, lineWidth: 3 }),
      stepTrace(datedChanges, { kind: "indicative", today, lineWidth: 1.5 }),
    ],
    layout: { yaxis: { ticksuffix: "%", zeroline: false } },
    isTall: true,
  });
}

/** Makes a line for one kind of target, which stays level between its changes and runs on to today. */
function stepTrace(changes, { kind, today, lineWidth }) {
  const lastTargetByDay = new Map();
  for (const change of changes) {
    if (change.kind === kind) {
      lastTargetByDay.set(change.day, change.new_target_pct);
    }
  }
  const days = [...lastTargetByDay.keys()];
  const targets = [...lastTargetByDay.values()];
  const trace = lineTrace({ name: inWords(kind), x: [...days, today], y: [...targets, targets.at(-1)] });
  // The shape "hv" joins two points by going horizontally and then vertically.
  return { ...trace, line: { shape: "hv", width: lineWidth } };
}

function workingTable(inputs) {
  return table({
    textColumns: ["Index", "Series", "Period"],
    figureColumns: ["Figure", "Change", "Target if it rises", "Target if it falls"],
    rows: inputs.map((input) => [
      INDEX_LABELS[input.name],
      input.series,
      input.period ?? DASH,
      upToTwoDecimals(input.value),
      percent(input.change_pct, signedOneDecimal),
      describeNextTarget(input.next_rise),
      describeNextTarget(input.next_fall),
    ]),
  });
}

/** Says what the target would become, and how far the index must move for that, as in "30% after +4.2%". */
function describeNextTarget(next) {
  return next ? `${next.target_pct}% after ${signedOneDecimal(next.move_pct)}%` : DASH;
}
