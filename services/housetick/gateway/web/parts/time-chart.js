// A chart of figures over time. A line joins only figures that follow each other, so it never invents a path.

import { hasGapBetween, readPeriod } from "../core/periods.js";
import { html } from "../core/preact.js";
import { asText, axisFor, Chart, themeColour } from "./chart.js";
import { Empty } from "./labels.js";

const MOST_POINTS_MARKED = 30;
const MOST_LARGE_DIAMONDS = 18;
/** With no more periods than this, Plotly would put labels between them, so each is labelled with its own name. */
const MOST_PERIODS_LABELLED = 8;
const CLOSEST_LABELS = 0.2;
const DAY_MS = 86_400_000;

/**
 * @param {object} props
 * @param {object[]} props.series Each has a `name`, a `colour`, `points` in order, and a `style`. A point has a
 *   `period`, a `value` that may be null, and optionally a `label`. The style is "line", "steps", or "points".
 *   Steps run on level to the period `until`, if that is given. Points that are `isHollow` show those beneath.
 * @param {object} [props.band] A range to shade. It has a `name`, and `points` with a `period`, a `low` and a `high`.
 * @param {object} props.unit
 * @param {number} [props.level] A figure to mark with a dotted line.
 * @param {boolean} [props.isLogarithmic]
 */
export function TimeChart({ description, series, band, unit, level, isLogarithmic = false }) {
  const drawn = series.filter(({ points }) => points.some((point) => point.value != null));
  if (drawn.length === 0) {
    return html`<${Empty}>There is no figure to draw.<//>`;
  }
  const points = drawn.flatMap((one) => one.points);
  const edgesOfBand = band?.points.flatMap(({ low, high }) => [low, high]) ?? [];
  const { axis, divisor } = axisFor([...points.map((point) => point.value), ...edgesOfBand, level], unit);
  const layout = {
    xaxis: periodAxis(points.map((point) => point.period)),
    yaxis: isLogarithmic ? { type: "log" } : axis,
    shapes: level == null ? [] : [dottedLineAt(level)],
    hovermode: "closest",
    showlegend: series.length > 1 || Boolean(band),
  };
  const traces = drawn.map((one) => traceOf(one, { unit, divisor }));
  if (band) {
    traces.unshift(traceOfBand(band, divisor));
  }
  return html`<${Chart} description=${description} traces=${traces} layout=${layout} />`;
}

function traceOf({ name, colour = "accent", points, style = "line", until, isHollow = false }, { unit, divisor }) {
  const last = points.at(-1);
  const runOn = until && until > last.period ? [{ period: until, value: last.value, label: "unchanged" }] : [];
  const broken = style === "line" ? withBreaksAtGaps(points) : [...points, ...runOn];
  const isAlone = (position) => broken[position - 1]?.value == null && broken[position + 1]?.value == null;
  const marksAll = style === "points" || points.length <= MOST_POINTS_MARKED;
  const isMarked = (position) => !runOn.includes(broken[position]) && (marksAll || isAlone(position));
  const hasRoomForDiamonds = style === "points" && points.length <= MOST_LARGE_DIAMONDS;
  const solidSize = hasRoomForDiamonds ? 10 : 5;
  // A hollow marker is larger, so that it goes round a solid one at the same place.
  const markerSize = isHollow ? solidSize + 6 : solidSize;
  const diamond = isHollow ? "diamond-open" : "diamond";
  return {
    name: asText(name),
    x: broken.map(({ period }) => readPeriod(period).firstDay),
    y: broken.map(({ value }) => (value == null ? null : value / divisor)),
    mode: style === "points" ? "markers" : "lines+markers",
    // The shape "hv" joins two points by going horizontally and then vertically.
    line: { color: themeColour(colour), width: 2, shape: style === "steps" ? "hv" : "linear" },
    marker: {
      color: themeColour(colour),
      symbol: style === "points" ? diamond : "circle",
      size: broken.map((_point, position) => (isMarked(position) ? markerSize : 0)),
      opacity: 1,
      line: { width: isHollow ? 2 : 0 },
    },
    hovertext: broken.map(({ period, value, label = period }) => asText(`${name}, ${label}: ${unit.show(value)}`)),
    hoverinfo: "text",
    cliponaxis: false,
  };
}

/** Each run of periods is one shape, whose outline goes along the highs and back along the lows. */
function traceOfBand({ name, points }, divisor) {
  const corner = (period, value) => ({ x: readPeriod(period).firstDay, y: value / divisor });
  const endOfShape = { x: null, y: null };
  const outline = runsOf(points).flatMap((run) => [
    ...run.map(({ period, high }) => corner(period, high)),
    ...run.toReversed().map(({ period, low }) => corner(period, low)),
    endOfShape,
  ]);
  return {
    name: asText(name),
    x: outline.map(({ x }) => x),
    y: outline.map(({ y }) => y),
    mode: "none",
    fill: "toself",
    fillcolor: themeColour("band"),
    hoverinfo: "skip",
  };
}

/** Splits points wherever a period is missing. */
function runsOf(points) {
  const runs = [];
  for (const [position, point] of points.entries()) {
    if (position === 0 || hasGapBetween(points[position - 1].period, point.period)) {
      runs.push([]);
    }
    runs.at(-1).push(point);
  }
  return runs;
}

/** Plotly breaks a line at a point that has no value. */
function withBreaksAtGaps(points) {
  return points.flatMap((point, position) => {
    const followsAGap = position > 0 && hasGapBetween(points[position - 1].period, point.period);
    return followsAGap ? [{ period: point.period, value: null }, point] : [point];
  });
}

function periodAxis(allPeriods) {
  const periods = [...new Set(allPeriods)].toSorted();
  if (periods.length > MOST_PERIODS_LABELLED) {
    return { type: "date", nticks: 5 };
  }
  const timeOf = (period) => Date.parse(readPeriod(period).firstDay);
  const [start, end] = [timeOf(periods[0]), timeOf(periods.at(-1))];
  const labelled = [];
  for (const period of periods.toReversed()) {
    if (labelled.length === 0 || timeOf(labelled[0]) - timeOf(period) >= CLOSEST_LABELS * (end - start)) {
      labelled.unshift(period);
    }
  }
  const margin = Math.max((end - start) * 0.06, DAY_MS);
  return {
    type: "date",
    tickvals: labelled.map((period) => readPeriod(period).firstDay),
    ticktext: labelled,
    range: [start - margin, end + margin].map((time) => new Date(time).toISOString()),
  };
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

/** Holds the table of a chart's figures, folded away. */
export function ChartFigures({ children }) {
  return html`<details><summary>The figures in this chart</summary>${children}</details>`;
}
