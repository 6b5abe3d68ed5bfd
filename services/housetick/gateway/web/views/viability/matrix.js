// A policy's matrix. Its colours are those of the paper that the method comes from.

import { PERCENT_CHANGE, RATE } from "../../core/format.js";
import { periodsInWords } from "../../core/periods.js";
import { html } from "../../core/preact.js";
import { Chart, themeColour } from "../../parts/chart.js";
import { Hint } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";
import { ChartFigures } from "../../parts/time-chart.js";

/** The matrix has three axes and a chart has two, so this shows the slice at the latest step of land value. */
export function Matrix({ policy, target }) {
  const { matrix } = policy;
  // The inputs and the axes are both always in this order. An input has no step while its figure is missing.
  const [, , landInput] = target.inputs;
  const [priceSteps, , landSteps] = matrix.axes;
  const landStep = landInput.step_pct ?? 0;
  const bands = bandsOf(policy);
  const rows = sliceOfMatrix(matrix, landSteps.indexOf(landStep));
  const hasCell = target.target_pct != null;
  const traces = [
    plainTrace(policy, rows),
    ...bands.map((band) => bandTrace(band, matrix, rows)),
    ...(hasCell ? [cellMarkerTrace(target)] : []),
  ];
  const layout = {
    annotations: [
      ...bands.flatMap((band) => bandAnnotations(band, rows)),
      ...(hasCell ? [cellAnnotation(target)] : []),
    ],
    xaxis: percentAxis("Change in house prices"),
    // As in the paper and the workbook, costs rise down the page.
    yaxis: { ...percentAxis("Change in build costs"), autorange: "reversed" },
  };
  const columns = [
    { label: "Build costs", value: ([cell]) => cell.cost, unit: PERCENT_CHANGE },
    ...priceSteps.map((step, position) => ({
      label: `Prices ${PERCENT_CHANGE.show(step)}`,
      value: (row) => row[position].target,
      unit: RATE,
    })),
  ];
  const land = `land value at ${PERCENT_CHANGE.show(landStep)}`;
  return html`
    <${Hint}>
      These are the targets with ${land}${landInput.step_pct == null && ", because land value has no figure"}.
    <//>
    <${Chart}
      description="Targets by change in house prices and in build costs"
      traces=${traces}
      layout=${layout}
      isTall
    />
    <${Key} bands=${bands} />
    ${target.matrix_note && html`<${Hint}>${target.matrix_note}<//>`}
    <${ChartFigures}>
      <${Table} name="Targets with ${land}" columns=${columns} rows=${rows} isInOrder isGrid scrolls />
    <//>
  `;
}

/** Each band's `name` is that of its colour and of its class in the styles. The base is last, so it is drawn on top. */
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

function Key({ bands }) {
  const entries = bands.map(
    (band) => html`<li><span class="band ${band.name}">${band.label}</span> ${band.meaning}</li>`,
  );
  return html`<ul class="key" aria-label="Key to the colours">${entries}</ul>`;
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

function cellMarkerTrace({ inputs: [price, cost] }) {
  return {
    x: [price.step_pct],
    y: [cost.step_pct],
    mode: "markers",
    hoverinfo: "skip",
    marker: { symbol: "square-open", size: 13, color: themeColour("contrast"), line: { width: 3 } },
  };
}

/** The latest figures may be years old, so the cell is labelled with their periods. */
function cellAnnotation({ target_pct: targetPct, inputs }) {
  const [price, cost] = inputs;
  const isJustUnderTheBase = cost.step_pct > 0 && cost.step_pct <= 20;
  return {
    text: `${targetPct}% on figures of<br>${periodsInWords(inputs.map((input) => input.period))}`,
    x: price.step_pct,
    y: cost.step_pct,
    // These are in pixels. The label is above the cell, unless it would hide the base there.
    ax: 0,
    ay: isJustUnderTheBase ? 40 : -40,
    standoff: 8,
    arrowcolor: themeColour("text"),
    bgcolor: themeColour("card"),
    borderpad: 3,
    font: { color: themeColour("text") },
  };
}

function percentAxis(title) {
  return { title: { text: title }, ticksuffix: "%", showgrid: false, zeroline: false };
}
