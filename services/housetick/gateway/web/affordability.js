import { call, defined, inTime, orFailure } from "./api.js";
import { chart, colour, line } from "./charts.js";
import { card, empty, failed, figures, half, heading, link, notes, nothing, pill, stamp, table, tabs } from "./dom.js";
import { level, percent, points, tenths, whole, words } from "./format.js";

const PARTS = ["price", "rate", "income", "tax", "expectations", "total"];
const index = (number) => (number == null ? "Undefined" : tenths(number));
const firstDay = (period) => period.replace(/Q(\d)/, (_, quarter) => String(quarter * 3 - 2).padStart(2, "0"));

function history(area) {
  const { answer, problem } = inTime("GetAffordabilityHistory", { name: area.name, area: area.area }, { version: area.version });
  if (!answer?.periods.length) return empty(problem ?? (answer ? "There is no history yet." : "Working it out."));
  const days = answer.periods.map((each) => firstDay(each.period));
  const lines = ["dhai", "hai"].map((key) => line(key.toUpperCase(), days, answer.periods.map((each) => each[key])));
  const hundred = { type: "line", xref: "paper", x0: 0, x1: 1, y0: 100, y1: 100, line: { color: colour("faint"), width: 1, dash: "dot" } };
  // The index is unbounded as the user cost nears zero.
  const type = lines[0].y.some((each) => each > 1000) ? "log" : "linear";
  return chart("DHAI and HAI over time", lines, { shapes: [hundred], xaxis: { type: "date" }, yaxis: { type, hoverformat: ".1f" } });
}

export async function affordability({ reached }, name, code) {
  const version = reached.affordability;
  const names = await defined("affordability", version);
  if (!(name ??= names[0])) return nothing("Affordability", "Nothing has been defined. Try: housetick apply examples/affordability.toml");
  const { areas, failure } = await orFailure(call("RankAreas", { name, version }));
  if (failure) return failed(name, failure, tabs(names, name, "affordability"));
  const area = code ? areas.find((each) => each.area === code) : areas[0];
  if (!area) return [nothing(name, code ? "It has no such area." : "None of its price series has been published."), tabs(names, name, "affordability")];
  const now = stamp(area.period, area.version);
  const state = (each) => (each.missing.length ? pill("Missing", "red") : each.stale.length ? pill("Stale", "amber") : pill("Fresh", "green"));
  const ranking = areas.map((each) => [link(each.area_name || name, "affordability", name, each.area), state(each), index(each.dhai), tenths(each.hai), whole(each.income_needed)]);
  const faults = ["missing", "stale"].map((fault) => area[fault].length && `${words(fault)}: ${area[fault].map(words).join(", ").toLowerCase()}.`);
  return [
    heading(area.area_name || name),
    tabs(names, name, "affordability"),
    card(null, `${now} · at 100, the median family can just afford the home`,
      figures({ DHAI: index(area.dhai), HAI: tenths(area.hai), ...(area.hoi_pct != null && { HOI: percent(area.hoi_pct) }), "User cost": percent(area.user_cost_pct, level), "Income needed": whole(area.income_needed) }),
      notes([area.undefined, ...faults])),
    half("Over time", now, history(area)),
    half(area.change ? `Change in DHAI since ${area.change.since}` : "Change in DHAI", now,
      table(["From", "Points"], area.change ? PARTS.map((part) => [words(part), points(area.change[part])]) : [], 1, "There is no earlier figure.")),
    half("Areas, most affordable first", now, table(["Area", "Inputs", "DHAI", "HAI", "Income needed"], ranking, 2)),
    half("Inputs", now, table(["Input", "Series", "Period", "Figure"],
      area.inputs.map((each) => [words(each.name), each.series || "Stated", each.period ?? "–", each.name.endsWith("_pct") ? percent(each.value, level) : level(each.value)]), 3)),
  ];
}
