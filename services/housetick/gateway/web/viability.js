// The view at #/viability/<policy> shows a council's affordable-housing target, and how it was worked out.
//
// A policy has a matrix of targets, with one axis for the change in each of three indices: house prices, build costs
// and land value. The indicative target follows the indices as they move. The adopted one changes only at a review.

import { call, definitionNames, orFailure } from "./api.js";
import { appraisalCard } from "./appraisal.js";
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
import { matrixCard } from "./matrix.js";

const INDEX_LABELS = { price: "House prices", cost: "Build costs", land: "Land value" };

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
  const footer = versionStamp(target.version, target.inputs[0].period);
  return [
    heading(target.title || policy),
    policyTabs,
    card({ footer }, targetFigures(target), ...targetWarnings(target)),
    matrixCard(JSON.parse(definition.body), target, footer),
    halfCard({ title: "The target over time", footer }, historyChart(changes, status.day)),
    card({ title: "The working", footer }, workingTable(target.inputs)),
    appraisalCard(target, footer),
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

function historyChart(changes, today) {
  const firstDay = changes.find((change) => change.day)?.day;
  if (!firstDay) {
    return placeholder("No target has been set on a known day.");
  }
  // A target that the policy itself set may have no day, and is drawn from the start of the chart.
  const datedChanges = changes.map((change) => ({ ...change, day: change.day ?? firstDay }));
  return chart({
    description: "The target over time",
    // The first colour of other charts is blue, which beside the matrix would mean a low target.
    traces: [
      stepTrace(datedChanges, { kind: "adopted", today, lineWidth: 3, colour: "text" }),
      stepTrace(datedChanges, { kind: "indicative", today, lineWidth: 1.5, colour: "contrast" }),
    ],
    layout: { yaxis: { ticksuffix: "%", zeroline: false } },
    isTall: true,
  });
}

/** Makes a line for one kind of target, which stays level between its changes and runs on to today. */
function stepTrace(changes, { kind, today, lineWidth, colour }) {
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
  return { ...trace, line: { shape: "hv", width: lineWidth, color: themeColour(colour) } };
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
