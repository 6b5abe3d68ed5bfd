// Drawing, with Plotly, the charts that charts.js has described.

/** For each chart's element, this holds what was last drawn in it, as JSON. */
const lastDrawn = new WeakMap();

/** Draws each chart inside `container` that is new, or whose data or width has changed. */
export function drawCharts(container) {
  const charts = container.querySelectorAll(".chart");
  if (charts.length === 0) {
    return;
  }
  if (!window.Plotly) {
    loadPlotly(() => drawCharts(container));
    return;
  }
  for (const chart of charts) {
    drawIfChanged(chart);
  }
}

/** Frees what Plotly holds for each chart inside `container`. Call this before removing them from the page. */
export function releaseCharts(container) {
  for (const chart of container.querySelectorAll(".chart")) {
    window.Plotly?.purge(chart);
  }
}

function drawIfChanged(chart) {
  const wanted = JSON.stringify([chart.plot, chart.clientWidth]);
  if (lastDrawn.get(chart) === wanted) {
    return;
  }
  lastDrawn.set(chart, wanted);
  const layout = { ...chart.plot.layout, width: chart.clientWidth, height: chart.clientHeight };
  window.Plotly.react(chart, chart.plot.traces, layout, { displayModeBar: false });
}

/** Plotly is a large script, so it is fetched only when a chart needs it, and the rest of the view does not wait. */
function loadPlotly(onLoad) {
  const isAlreadyLoading = document.querySelector("#plotly") !== null;
  if (isAlreadyLoading) {
    return;
  }
  const script = document.createElement("script");
  script.id = "plotly";
  script.src = "plotly.js";
  script.onload = onLoad;
  // Removing a script that did not arrive makes the next draw ask for it again.
  script.onerror = () => script.remove();
  document.head.append(script);
}
