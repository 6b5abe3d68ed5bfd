// Drawing with Plotly. In its terms, a "trace" is one set of lines, bars or cells, and the "layout" is all the rest.

import { BILLION, MILLION } from "../core/format.js";
import { html, useEffect, useRef } from "../core/preact.js";
import { useRedrawOn } from "../core/use-redraw.js";
import { useTask } from "../core/use-task.js";
import { Notice } from "./labels.js";

/** An axis spans at least this share of its figures, so that its labels differ, and a tiny move looks tiny. */
const NARROWEST_SPAN = 0.02;

let plotlyArrival = null;

/** Gives a colour that desk.css declares, such as "accent", in the reader's light or dark theme. */
export function themeColour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

/** Plotly treats some HTML tags in a label as markup, and a name that a user chose must stay text. */
export function asText(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

/** `description` is what a screen reader says in place of the chart. `layout` adds to what all charts share. */
export function Chart({ description, traces, layout, isTall = false }) {
  const box = useRef(null);
  const loading = useTask();
  const load = () => loading.run(loadPlotly);
  useRedrawOn(window, "resize");
  useEffect(() => {
    const chart = box.current;
    load();
    return () => window.Plotly?.purge(chart);
  }, []);

  const wholeLayout = withSharedLayout(layout, traces);
  useEffect(() => {
    if (loading.result) {
      const size = { width: box.current.clientWidth, height: box.current.clientHeight };
      window.Plotly.react(box.current, traces, { ...wholeLayout, ...size }, { displayModeBar: false });
    }
  }, [loading.result, window.innerWidth, JSON.stringify([traces, wholeLayout])]);

  const problem = html`
    <${Notice} tone="amber">The chart could not be drawn. <button class="small" onClick=${load}>Try again</button><//>
  `;
  return html`
    ${loading.error && problem}
    <div key="chart" ref=${box} class=${isTall ? "chart tall" : "chart"} role="img" aria-label=${description}></div>
  `;
}

/** Plotly is a large script, so it is fetched only when a chart needs it, and the rest of the view does not wait. */
function loadPlotly() {
  plotlyArrival ??= new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.src = "plotly.js";
    script.onload = () => resolve(true);
    script.onerror = () => {
      plotlyArrival = null;
      reject(new Error("The charting library did not arrive."));
    };
    document.head.append(script);
  });
  return plotlyArrival;
}

function withSharedLayout(layout, traces) {
  const sharedAxis = {
    automargin: true,
    fixedrange: true,
    ticks: "",
    ticklabelstandoff: 6,
    gridcolor: themeColour("line"),
    zerolinecolor: themeColour("faint"),
  };
  return {
    margin: { l: 8, r: 24, t: 8, b: 8 },
    font: { family: "system-ui, sans-serif", size: 12, color: themeColour("faint") },
    paper_bgcolor: "transparent",
    plot_bgcolor: "transparent",
    hoverlabel: {
      bgcolor: themeColour("card"),
      bordercolor: themeColour("edge"),
      font: { color: themeColour("text") },
    },
    showlegend: traces.filter((trace) => trace.name).length > 1,
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
    ...layout,
    xaxis: { ...sharedAxis, showgrid: false, ...layout.xaxis },
    yaxis: { ...sharedAxis, ...layout.yaxis },
  };
}

/**
 * Gives an axis for some figures in a unit, and the number that they must be divided by to be drawn on it.
 * Large sums of money are drawn in millions or billions.
 */
export function axisFor(values, unit) {
  const known = values.filter((value) => value != null);
  const [least, most] = [Math.min(...known), Math.max(...known)];
  const size = Math.max(Math.abs(least), Math.abs(most));
  const sample = unit.show(1);
  const currency = /^[£$]/.exec(sample)?.[0] ?? "";
  const [divisor, suffix] = currency ? scaleOfMoney(size) : [1, sample.endsWith("%") ? "%" : ""];
  const axis = { tickprefix: currency, ticksuffix: suffix, tickformat: ",~r" };
  if (most - least <= size * NARROWEST_SPAN) {
    const margin = size * NARROWEST_SPAN || 1;
    const bottom = least >= 0 ? Math.max(least - margin, 0) : least - margin;
    axis.range = [bottom / divisor, (most + margin) / divisor];
  }
  return { axis, divisor };
}

function scaleOfMoney(largestAmount) {
  if (largestAmount >= 2 * BILLION) {
    return [BILLION, "bn"];
  }
  return largestAmount >= 2 * MILLION ? [MILLION, "m"] : [1, ""];
}

/** A chart of upright bars, for a figure in each of some years. */
export function YearBars({ description, years, unit, axisTitle }) {
  const values = years.map(({ value }) => value);
  const { axis, divisor } = axisFor([0, ...values], unit);
  const trace = {
    type: "bar",
    x: years.map(({ year }) => year),
    y: values.map((value) => value / divisor),
    marker: { color: themeColour("accent") },
    hovertext: years.map(({ year, value }) => `Year ${year}: ${unit.show(value)}`),
    hoverinfo: "text",
  };
  const layout = {
    xaxis: { title: { text: axisTitle }, tickformat: "d", dtick: years.length < 12 ? 1 : 5 },
    yaxis: axis,
  };
  return html`<${Chart} description=${description} traces=${[trace]} layout=${layout} />`;
}
