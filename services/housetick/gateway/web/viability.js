import { call, defined, orFailure } from "./api.js";
import { chart, colour, line } from "./charts.js";
import { card, empty, failed, figures, half, heading, notes, nothing, stamp, table, tabs } from "./dom.js";
import { level, percent, points, whole, words } from "./format.js";

const INDICES = { price: "House prices", cost: "Build costs", land: "Land value" };

function heatMap({ axes: [prices, costs, lands], targets }, inputs) {
  const [price, cost, land] = inputs.map((input) => input.step_pct);
  const layer = lands.indexOf(land ?? 0);
  const z = costs.map((_, row) => prices.map((_, column) => targets[(column * costs.length + row) * lands.length + layer]));
  const cells = {
    type: "heatmap", x: prices, y: costs, z, colorscale: [[0, "#eef3f9"], [1, "#1f5fa8"]], colorbar: { ticksuffix: "%", thickness: 10, outlinewidth: 0 },
    hovertemplate: "Prices %{x}, costs %{y}: a target of %{z}%<extra></extra>",
  };
  const today = { x: [price], y: [cost], mode: "markers", hoverinfo: "skip", marker: { symbol: "square-open", size: 13, color: colour("second"), line: { width: 3 } } };
  const axis = (text) => ({ title: { text }, ticksuffix: "%", showgrid: false, zeroline: false });
  const annotations = price == null || cost == null ? [] : [{ x: price, y: cost, text: "Today", ay: -32, ax: 0, standoff: 8, bgcolor: colour("card"), borderpad: 3, font: { color: colour("text") } }];
  return [`The matrix, with land at ${points(lands[layer])}%`,
    chart("Targets by change in house prices and in build costs", [cells, today], { tall: true, annotations, xaxis: axis("Change in house prices"), yaxis: axis("Change in build costs") })];
}

function history(changes, today) {
  const first = changes.find((change) => change.day)?.day;
  if (!first) return empty("No target has been set on a known day.");
  const steps = (kind, width) => {
    const byDay = new Map(changes.filter((change) => change.kind === kind).map((change) => [change.day ?? first, change.new_target_pct]));
    const targets = [...byDay.values()];
    return line(words(kind), [...byDay.keys(), today], [...targets, targets.at(-1)], { line: { shape: "hv", width } });
  };
  return chart("The target over time", [steps("adopted", 3), steps("indicative", 1.5)], { tall: true, yaxis: { ticksuffix: "%", zeroline: false } });
}

export async function viability({ status, reached }, name) {
  const version = reached.viability;
  const policies = await defined("policy", version);
  if (!(name ??= policies[0])) return nothing("Viability", "No policy has been applied. Try: housetick apply york");
  const { target, failure } = await orFailure(call("GetTarget", { policy: name, version }));
  if (failure) return failed(name, failure, tabs(policies, name, "viability"));
  const [{ changes }, { body }] = await Promise.all([
    call("GetTargetHistory", { policy: name, version }), call("GetDefinition", { kind: "policy", name, version }),
  ]);
  const now = stamp(target.inputs[0].period, target.version);
  const [title, map] = heatMap(JSON.parse(body).matrix, target.inputs);
  const move = (next) => (next ? `${next.target_pct}% after ${points(next.move_pct)}%` : "–");
  const rows = target.inputs.map((input) => [INDICES[input.name], input.series, input.period ?? "–", level(input.value), percent(input.change_pct, points), move(input.next_rise), move(input.next_fall)]);
  return [
    heading(target.title || name),
    tabs(policies, name, "viability"),
    card(null, now,
      figures({ "Indicative target": percent(target.target_pct, whole), "Adopted target": percent(target.adopted_pct, whole), "Last review": target.last_review ?? "–", "Next review": target.next_review ?? "–" }),
      notes([...target.inputs.map((input) => input.missing), ...target.freshness.map((series) => series.note), ...target.flags.map((flag) => `${words(flag)}.`)])),
    half(title, `${now}${target.cell_source ? ` · today's cell is ${target.cell_source}` : ""}`, map),
    half("The target over time", now, history(changes, status.day)),
    card("The working", now, table(["Index", "Series", "Period", "Figure", "Change", "Target if it rises", "Target if it falls"], rows, 3)),
  ];
}
