// Every change in a policy's targets, as a chart and as a table with its cause.

import { NUMBER, PLAIN, RATE, TIME } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { axisFor, Chart, themeColour } from "../../parts/chart.js";
import { Empty, Hint } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";
import { TimeChart } from "../../parts/time-chart.js";
import { VERSION_COLUMN } from "../books/sources.js";
import { causeOf, timesByVersion } from "../events.js";
import { INDEX_LABELS } from "./working.js";

/** The first colour of other charts is blue, which beside the matrix would mean a low target. */
const KINDS = [
  { kind: "adopted", name: "Adopted", colour: "text" },
  { kind: "indicative", name: "Indicative", colour: "contrast" },
];
const DESCRIPTION = "The target at each change";
const MOST_CHANGES_LABELLED = 12;

/** The props are the gateway's answer to GetTargetHistory. */
export function History({ changes, times }) {
  if (changes.length === 0) {
    return html`<${Empty}>No target has been set.<//>`;
  }
  const timeOf = timesByVersion(times);
  const columns = [
    { label: "Change", value: (change) => change.sequence, unit: PLAIN, isFigure: false },
    { label: "Target", value: (change) => KINDS.find(({ kind }) => kind === change.kind).name },
    { label: "From", value: (change) => change.old_target_pct, unit: RATE },
    { label: "To", value: (change) => change.new_target_pct, unit: RATE },
    {
      label: "Cause",
      value: (change) =>
        causeOf(change) + (change.flags.includes("figures_withdrawn") ? ", on figures since undone" : ""),
      wraps: true,
    },
    { label: "Took effect", value: (change) => change.day },
    ...Object.values(INDEX_LABELS).map((label, position) => ({
      label,
      value: (change) => change.inputs[position]?.value,
      unit: NUMBER,
    })),
    { label: "Recorded", value: (change) => timeOf.get(change.version), unit: TIME },
    VERSION_COLUMN,
  ];
  return html`
    ${canBeDrawnByDay(changes) ? html`<${ByDay} changes=${changes} />` : html`<${InOrder} changes=${changes} />`}
    <${Table}
      name="Changes of target"
      columns=${columns}
      rows=${changes.toReversed()}
      rowKey=${(change) => change.sequence}
      scrolls
    />
  `;
}

/** On an axis of days, a change with no day has no place, and two of one kind on one day would hide each other. */
function canBeDrawnByDay(changes) {
  const places = new Set(changes.map((change) => `${change.kind} ${change.day}`));
  const days = new Set(changes.map((change) => change.day));
  return !days.has(null) && days.size > 1 && places.size === changes.length;
}

function ByDay({ changes }) {
  const lastDay = changes
    .map((change) => change.day)
    .toSorted()
    .at(-1);
  const series = KINDS.map(({ kind, name, colour }) => {
    const its = changes
      .filter((change) => change.kind === kind)
      .toSorted((one, other) => one.day.localeCompare(other.day));
    const points = its.map((change) => ({
      period: change.day,
      value: change.new_target_pct,
      label: `${change.day}, ${causeOf(change).toLowerCase()}`,
    }));
    return { name, colour, style: "steps", points, until: lastDay };
  });
  return html`<${TimeChart} description=${DESCRIPTION} series=${series} unit=${RATE} />`;
}

function InOrder({ changes }) {
  const last = changes.at(-1).sequence;
  const traces = KINDS.flatMap(({ kind, name, colour }) => {
    const its = changes.filter((change) => change.kind === kind);
    const targets = its.map((change) => change.new_target_pct);
    const numbers = its.map((change) => change.sequence);
    // A target stands until it is changed, so its line runs on to the last change of either kind.
    const line = {
      x: [...numbers, last],
      y: [...targets, targets.at(-1)],
      mode: "lines",
      hoverinfo: "skip",
      showlegend: false,
    };
    const points = {
      name,
      x: numbers,
      y: targets,
      mode: "markers",
      marker: { color: themeColour(colour), size: 8 },
      hovertext: its.map((change) => `${name}: ${RATE.show(change.new_target_pct)}. ${causeOf(change)}`),
      hoverinfo: "text",
    };
    return its.length > 0 ? [{ ...line, line: { shape: "hv", width: 2, color: themeColour(colour) } }, points] : [];
  });
  const layout = {
    xaxis: {
      title: { text: "Each change, in order" },
      tickformat: "d",
      dtick: Math.ceil(last / MOST_CHANGES_LABELLED),
      range: [0.5, last + 0.5],
      zeroline: false,
    },
    yaxis: {
      ...axisFor(
        changes.map((change) => change.new_target_pct),
        RATE,
      ).axis,
      zeroline: false,
    },
    showlegend: true,
  };
  return html`
    <${Chart} description=${DESCRIPTION} traces=${traces} layout=${layout} />
    <${Hint}>Some changes share a day, or have none, so they are drawn in order and not to a scale of time.<//>
  `;
}
