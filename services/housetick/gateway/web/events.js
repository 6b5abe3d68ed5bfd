import { call } from "./api.js";
import { card, heading, link, pill, stamp, table } from "./dom.js";
import { percent, tenths, whole, words } from "./format.js";

const target = (pct) => (pct == null ? "none" : `${pct}%`);

export function eventTable({ targets, limits, crossings }, most) {
  const rows = [
    ...targets.map((event) => [event, link(event.policy, "viability", event.policy),
      `${words(event.kind)} target from ${target(event.old_target_pct)} to ${target(event.new_target_pct)}`, event.day]),
    ...limits.map((event) => [event, link(event.portfolio, "portfolio", event.portfolio),
      [`Limit “${event.limit}” is `, pill(event.new_status, event.new_status), event.value_pct == null ? "" : ` at ${percent(event.value_pct)}`], event.as_at]),
    ...crossings.map((event) => [event, link(event.area_name || event.name, "affordability", event.name, event.area),
      `${event.index.toUpperCase()} ${event.rising ? "rose above" : "fell below"} ${event.level}, to ${tenths(event.new_value)}`, event.period]),
  ].reverse().sort(([one], [other]) => other.version - one.version).slice(0, most);
  const cells = rows.map(([event, subject, what, when]) => [subject, what, words(event.cause), when ?? "–", whole(event.version)]);
  return table(["Subject", "What happened", "Cause", "As at", "Version"], cells, 3, "No target has changed, no limit has been breached, and no area has crossed a level.");
}

export async function events({ status }) {
  return [heading("Events"), card(null, stamp(status.day, status.version), eventTable(await call("ListEvents"), 100))];
}
