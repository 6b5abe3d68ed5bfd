// The card that draws a policy's matrix. Its colours are those of the paper that the method comes from.

import { chart, themeColour } from "./charts.js";
import { halfCard } from "./components.js";
import { element } from "./dom.js";
import { signedOneDecimal } from "./format.js";

/** The matrix has three axes and a chart has two, so this shows the slice at today's step of land value. */
export function matrixCard(policy, target, stamp) {
  const { matrix } = policy;
  // The inputs and the axes are both always in this order. An input has no step while its figure is missing.
  const [priceInput, costInput, landInput] = target.inputs;
  const [, , landSteps] = matrix.axes;
  const landPosition = landSteps.indexOf(landInput.step_pct ?? 0);
  const bands = bandsOf(policy);
  const rows = sliceOfMatrix(matrix, landPosition);
  const heatMap = chart({
    description: "Targets by change in house prices and in build costs",
    traces: [
      plainTrace(policy, rows),
      ...bands.map((band) => bandTrace(band, matrix, rows)),
      todayMarkerTrace(priceInput.step_pct, costInput.step_pct),
    ],
    layout: {
      annotations: [
        ...bands.flatMap((band) => bandAnnotations(band, rows)),
        ...todayAnnotations(priceInput.step_pct, costInput.step_pct),
      ],
      xaxis: percentAxis("Change in house prices"),
      // As in the paper and the workbook, costs rise down the page.
      yaxis: { ...percentAxis("Change in build costs"), autorange: "reversed" },
    },
    isTall: true,
  });
  const title = `The matrix, with land at ${signedOneDecimal(landSteps[landPosition])}%`;
  const footer = target.cell_source ? `${stamp} · today's cell is ${target.cell_source}` : stamp;
  const note = target.matrix_note ? element("p", {}, target.matrix_note) : null;
  return halfCard({ title, footer }, heatMap, key(bands), note);
}

/** Each band's `name` is that of its colour and of its class in desk.css. The base is last, so it is drawn on top. */
function bandsOf(policy) {
  return [
    {
      name: "low-target",
      label: `Under ${policy.low_below_pct}%`,
      meaning: "Probably not worth seeking",
      has: (cell) => cell.target < policy.low_below_pct,
    },
    {
      name: "high-target",
      label: `${policy.high_from_pct}% and over`,
      meaning: "Near the cap",
      has: (cell) => cell.target >= policy.high_from_pct,
    },
    {
      name: "base-cell",
      label: "Base",
      meaning: "Prices and costs unchanged",
      has: (cell) => cell.price === 0 && cell.cost === 0,
    },
  ];
}

function key(bands) {
  const entries = bands.map((band) =>
    element("li", {}, element("span", { class: `band ${band.name}` }, band.label), ` ${band.meaning}`),
  );
  return element("ul", { class: "key", "aria-label": "Key to the colours" }, ...entries);
}

/** Gives the cells at one step of land value, in a row for each step of cost and a column for each step of price. */
function sliceOfMatrix(matrix, landPosition) {
  const [priceSteps, costSteps, landSteps] = matrix.axes;

  // The targets are one flat list, in which land varies fastest and price slowest.
  function targetAt(pricePosition, costPosition) {
    return matrix.targets[(pricePosition * costSteps.length + costPosition) * landSteps.length + landPosition];
  }

  return costSteps.map((cost, costPosition) =>
    priceSteps.map((price, pricePosition) => ({ price, cost, target: targetAt(pricePosition, costPosition) })),
  );
}

/** Draws every cell in a grey that grows stronger with its target. The bands are then drawn over it. */
function plainTrace(policy, rows) {
  const [priceSteps, costSteps] = policy.matrix.axes;
  return {
    type: "heatmap",
    x: priceSteps,
    y: costSteps,
    z: rows.map((row) => row.map((cell) => cell.target)),
    zmin: policy.low_below_pct,
    zmax: policy.high_from_pct,
    colorscale: [
      [0, themeColour("page")],
      [1, themeColour("strongest-cell")],
    ],
    colorbar: { ticksuffix: "%", thickness: 10, outlinewidth: 0 },
    // The empty <extra> tag stops Plotly from showing the trace's name beside the text.
    hovertemplate: "Prices %{x}, costs %{y}: a target of %{z}%<extra></extra>",
  };
}

function bandTrace(band, matrix, rows) {
  const [priceSteps, costSteps] = matrix.axes;
  return {
    type: "heatmap",
    x: priceSteps,
    y: costSteps,
    z: rows.map((row) => row.map((cell) => (band.has(cell) ? 1 : null))),
    colorscale: [
      [0, themeColour(band.name)],
      [1, themeColour(band.name)],
    ],
    showscale: false,
    hoverinfo: "skip",
  };
}

/** Writes a band's label at the middle of its cells, so that it can be told without its colour. */
function bandAnnotations(band, rows) {
  const cells = rows.flat().filter(band.has);
  if (cells.length === 0) {
    return [];
  }
  const label = {
    text: band.label,
    x: mean(cells.map((cell) => cell.price)),
    y: mean(cells.map((cell) => cell.cost)),
    // A label would hide a lone cell, so it stands to the left and points at it.
    showarrow: cells.length === 1,
    ax: -36,
    ay: 0,
    standoff: 4,
    arrowcolor: themeColour("text"),
    bgcolor: themeColour(band.name),
    font: { color: themeColour("on-band") },
  };
  return [label];
}

function mean(numbers) {
  return numbers.reduce((total, number) => total + number, 0) / numbers.length;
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
    arrowcolor: themeColour("text"),
    bgcolor: themeColour("card"),
    borderpad: 3,
    font: { color: themeColour("text") },
  };
  return [label];
}

function percentAxis(title) {
  return { title: { text: title }, ticksuffix: "%", showgrid: false, zeroline: false };
}
