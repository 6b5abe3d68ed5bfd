import { h } from "./dom.js";
import { money } from "./format.js";

export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

// Plotly takes some tags in a label for markup.
export const label = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

export function chart(about, traces, { xaxis, yaxis, tall, ...more } = {}) {
  const axis = { automargin: true, fixedrange: true, ticks: "", ticklabelstandoff: 6, gridcolor: colour("line"), zerolinecolor: colour("faint") };
  const layout = {
    margin: { l: 8, r: 8, t: 8, b: 8 },
    font: { family: "system-ui, sans-serif", size: 12, color: colour("faint") },
    paper_bgcolor: "transparent",
    plot_bgcolor: "transparent",
    colorway: ["accent", "second", "green"].map(colour),
    showlegend: traces.filter((trace) => trace.name).length > 1,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    xaxis: { ...axis, showgrid: false, ...xaxis },
    yaxis: { ...axis, ...yaxis },
    ...more,
  };
  const node = h("div", { class: tall ? "chart tall" : "chart", role: "img", "aria-label": about });
  return Object.assign(node, { figure: { traces, layout } });
}

export const line = (name, x, y, more) => ({ name, x, y, mode: x.length > 1 ? "lines" : "markers", ...more });

// An axis of pounds, in a unit that suits its largest figure.
export function inPounds(amounts) {
  const largest = Math.max(...amounts.map(Math.abs));
  const [size, ticksuffix] = largest >= 2e9 ? [1e9, "bn"] : largest >= 2e6 ? [1e6, "m"] : [1, ""];
  return [amounts.map((amount) => amount / size), { tickprefix: "£", ticksuffix, tickformat: ",~r", hoverformat: ",.2f" }];
}

export function poundBars(about, names, amounts, colours = colour("accent")) {
  const y = names.map(label);
  const bars = { type: "bar", orientation: "h", x: amounts, y, marker: { color: colours }, hoverinfo: "skip" };
  // Each figure is the label of a second axis, so that they line up and none is cut off.
  const yaxis = { type: "category", autorange: "reversed", showgrid: false, dtick: 1 };
  const ticks = { tickvals: y, ticktext: amounts.map(money), tickfont: { color: colour("text") }, ticklabelstandoff: 6 };
  const yaxis2 = { ...ticks, type: "category", overlaying: "y", matches: "y", side: "right", showgrid: false, automargin: true, fixedrange: true };
  const said = names.map((name, at) => `${name}, ${money(amounts[at])}`).join("; ");
  return chart(`${about}: ${said}`, [bars, { type: "bar", yaxis: "y2" }], { xaxis: { showticklabels: false }, yaxis, yaxis2 });
}

// Plotly is 5 MB, so no figure waits for it. If it does not come, the next draw asks again.
function fetchPlotly(then) {
  if (document.querySelector("#plotly")) return;
  const script = Object.assign(document.createElement("script"), { id: "plotly", src: "plotly.js", onload: then });
  script.onerror = () => script.remove();
  document.head.append(script);
}

export const purgeCharts = (root) => root.querySelectorAll(".chart").forEach((node) => window.Plotly?.purge(node));

export function drawCharts(root) {
  for (const node of root.querySelectorAll(".chart")) {
    if (!window.Plotly) return fetchPlotly(() => drawCharts(root));
    const wanted = JSON.stringify([node.figure, node.clientWidth]);
    if (node.drawn === wanted) continue;
    node.drawn = wanted;
    const size = { width: node.clientWidth, height: node.clientHeight };
    Plotly.react(node, node.figure.traces, { ...node.figure.layout, ...size }, { displayModeBar: false });
  }
}
