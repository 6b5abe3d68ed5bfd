// Describing charts in Plotly's terms: a "trace" is one set of lines, bars or cells, and the "layout" is all the rest.
// A chart stays empty until it is on the page and plotting.js draws it.

import { element } from "./dom.js";
import { BILLION, MILLION, shortPounds } from "./format.js";

/** Gives a colour that desk.css declares, such as "accent", in the reader's light or dark theme. */
export function themeColour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

/**
 * Makes the element for a chart.
 *
 * @param {object} options
 * @param {string} options.description What a screen reader says in place of the chart.
 * @param {object[]} options.traces
 * @param {object} options.layout Settings that add to, or replace, those that all charts share.
 * @param {boolean} [options.isTall]
 */
export function chart({ description, traces, layout, isTall = false }) {
  const node = element("div", { class: isTall ? "chart tall" : "chart", role: "img", "aria-label": description });
  node.plot = { traces, layout: withSharedLayout(layout, traces) };
  return node;
}

function withSharedLayout(layout, traces) {
  const namedTraces = traces.filter((trace) => trace.name);
  const sharedAxis = {
    automargin: true,
    fixedrange: true,
    ticks: "",
    ticklabelstandoff: 6,
    gridcolor: themeColour("line"),
    zerolinecolor: themeColour("faint"),
  };
  return {
    margin: { l: 8, r: 8, t: 8, b: 8 },
    font: { family: "system-ui, sans-serif", size: 12, color: themeColour("faint") },
    paper_bgcolor: "transparent",
    plot_bgcolor: "transparent",
    colorway: ["accent", "contrast", "green"].map(themeColour),
    showlegend: namedTraces.length > 1,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    ...layout,
    xaxis: { ...sharedAxis, showgrid: false, ...layout.xaxis },
    yaxis: { ...sharedAxis, ...layout.yaxis },
  };
}

/** Makes the trace for a line. A line of one point would be invisible, so that is drawn as a dot. */
export function lineTrace({ name = "", x, y }) {
  return { name, x, y, mode: x.length > 1 ? "lines" : "markers" };
}

/** Chooses pounds, millions or billions to suit the amounts. Gives the amounts in that unit, and an axis to match. */
export function scalePounds(amounts) {
  const unit = unitFor(Math.max(...amounts.map(Math.abs)));
  return {
    scaledAmounts: amounts.map((amount) => amount / unit.pounds),
    axis: { tickprefix: "£", ticksuffix: unit.suffix, tickformat: ",~r", hoverformat: ",.2f" },
  };
}

function unitFor(largestAmount) {
  if (largestAmount >= 2 * BILLION) {
    return { pounds: BILLION, suffix: "bn" };
  }
  if (largestAmount >= 2 * MILLION) {
    return { pounds: MILLION, suffix: "m" };
  }
  return { pounds: 1, suffix: "" };
}

/**
 * Makes a chart of horizontal bars, each with its name on the left and its amount on the right.
 *
 * @param {string} title The start of what a screen reader says. The names and amounts follow it.
 * @param {{name: string, amount: number, colour: string}[]} bars Each colour is a name that `themeColour` knows.
 */
export function poundsBarChart(title, bars) {
  const names = bars.map((bar) => escapeMarkup(bar.name));
  const amounts = bars.map((bar) => bar.amount);
  const barTrace = {
    type: "bar",
    orientation: "h",
    x: amounts,
    y: names,
    marker: { color: bars.map((bar) => themeColour(bar.colour)) },
    hoverinfo: "skip",
  };
  // Plotly draws an axis only if some trace uses it.
  const emptyTraceOnRightAxis = { type: "bar", yaxis: "y2" };
  const spokenBars = bars.map((bar) => `${bar.name}, ${shortPounds(bar.amount)}`);
  return chart({
    description: `${title}: ${spokenBars.join("; ")}`,
    traces: [barTrace, emptyTraceOnRightAxis],
    layout: {
      xaxis: { showticklabels: false },
      yaxis: { type: "category", autorange: "reversed", showgrid: false, dtick: 1 },
      yaxis2: rightAxisOfAmounts(names, amounts),
    },
  });
}

/** The amounts are the labels of a second axis, and not of the bars, so that they line up and none is cut off. */
function rightAxisOfAmounts(names, amounts) {
  return {
    type: "category",
    side: "right",
    overlaying: "y",
    matches: "y",
    tickvals: names,
    ticktext: amounts.map(shortPounds),
    tickfont: { color: themeColour("text") },
    ticklabelstandoff: 6,
    showgrid: false,
    automargin: true,
    fixedrange: true,
  };
}

/** Plotly treats some HTML tags in a label as markup, and a name that a user chose must stay text. */
function escapeMarkup(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}
