// The view at #/events lists the latest changes of target, changes in a limit's status, and crossings of a level.

import { call } from "./api.js";
import { card, heading, link, pill, table } from "./components.js";
import { DASH, inWords, oneDecimal, percent, versionStamp, wholeNumber } from "./format.js";

const MOST_EVENTS_SHOWN = 100;

export async function eventsView({ status }) {
  const events = await call("ListEvents");
  const footer = versionStamp(status.version, status.day);
  return [heading("Events"), card({ footer }, eventsTable(events, MOST_EVENTS_SHOWN))];
}

/** Makes one table, newest first, of the three lists in the gateway's answer to ListEvents. */
export function eventsTable({ targets, limits, crossings }, mostRows) {
  const summaries = [
    ...targets.map(summariseTargetChange),
    ...limits.map(summariseLimitChange),
    ...crossings.map(summariseCrossing),
  ];
  // Each list comes oldest first. Reversing before the sort keeps the newest first within one version too.
  const newestFirst = summaries.toReversed().toSorted((one, other) => other.event.version - one.event.version);
  return table({
    textColumns: ["Subject", "What happened", "Cause"],
    figureColumns: ["As at", "Version"],
    rows: newestFirst.slice(0, mostRows).map(eventRow),
    whenEmpty: "No target has changed, no limit has been breached, and no area has crossed a level.",
  });
}

function eventRow({ event, subject, whatHappened, asAt }) {
  const cause = event.corrects_version ? `Correction of version ${event.corrects_version}` : inWords(event.cause);
  return [subject, whatHappened, cause, asAt ?? DASH, wholeNumber(event.version)];
}

function summariseTargetChange(event) {
  const oldTarget = targetOrNone(event.old_target_pct);
  const newTarget = targetOrNone(event.new_target_pct);
  return {
    event,
    subject: link(event.policy, ["viability", event.policy]),
    whatHappened: `${inWords(event.kind)} target from ${oldTarget} to ${newTarget}`,
    asAt: event.day,
  };
}

function targetOrNone(targetPct) {
  return targetPct == null ? "none" : `${targetPct}%`;
}

function summariseLimitChange(event) {
  // A limit's status is itself a colour, unless it is "removed".
  const statusPill = event.new_status === "removed" ? pill("removed") : pill(event.new_status, event.new_status);
  const atValue = event.value_pct == null ? "" : ` at ${percent(event.value_pct)}`;
  return {
    event,
    subject: link(event.portfolio, ["portfolio", event.portfolio]),
    whatHappened: [`Limit “${event.limit}” is `, statusPill, atValue],
    asAt: event.as_at,
  };
}

function summariseCrossing(event) {
  const crossed = event.rising ? "rose above" : "fell below";
  return {
    event,
    subject: link(event.area_name || event.name, ["affordability", event.name, event.area]),
    whatHappened: `${event.index.toUpperCase()} ${crossed} ${event.level}, to ${oneDecimal(event.new_value)}`,
    asAt: event.period,
  };
}
