// #/events lists the latest changes of target, changes in a limit's status, crossings of a level, and loads of a tape.

import { addressOf, setting } from "../core/address.js";
import { counted, FINE_PERCENT, INDEX, inWords, RATE, TIME } from "../core/format.js";
import { html } from "../core/preact.js";
import { useLoad } from "../core/use-call.js";
import { Card } from "../parts/card.js";
import { SettingList } from "../parts/form.js";
import { Hint, Pill } from "../parts/labels.js";
import { Page } from "../parts/page.js";
import { Table } from "../parts/table.js";
import { bookOf, mortgageBook } from "./books/book.js";
import { VERSION_COLUMN } from "./books/sources.js";
import { isLargeChange, loadInWords } from "./books/tapes.js";
import { LimitPill } from "./portfolio/limits.js";

const KINDS = [
  ["", "Every kind"],
  ["limit", "Limits"],
  ["load", "Loads of a tape"],
  ["target", "Targets"],
  ["crossing", "Affordability"],
];
const CAUSES = {
  new_figure: "A new figure",
  revision: "A revised figure",
  policy_change: "A change of definition",
  review: "A review",
  loan_change: "A change of loans",
  time: "The passing of time",
};

export function EventsView() {
  const kind = setting("kind");
  const controls = html`
    <div class="controls"><${SettingList} name="kind" label="Kind" options=${KINDS} /></div>
    <${Hint}>These are the last hundred of each kind. Times are in this browser's time zone.<//>
  `;
  return html`
    <${Page} title="Events" isOnlyLive>
      <${Card} call=${useEvents()} controls=${controls}>
        ${(events) => html`<${EventsTable} events=${events.filter((event) => !kind || event.kind === kind)} />`}
      <//>
    <//>
  `;
}

/** Gives the call for the latest events of every kind, newest first. */
export function useEvents() {
  return useLoad(["events"], loadEvents, { isOnlyLive: true });
}

async function loadEvents(ask) {
  const [{ targets, limits, crossings, times }, { loads }] = await Promise.all([ask("ListEvents"), ask("ListLoads")]);
  const timeOf = timesByVersion(times);
  const ofEvent = (summarise) => (event) => ({
    ...summarise(event),
    version: event.version,
    time: timeOf.get(event.version),
    cause: causeOf(event),
  });
  const events = [
    ...loads.map(summariseLoad),
    ...targets.map(ofEvent(summariseTargetChange)),
    ...limits.map(ofEvent(summariseLimitChange)),
    ...crossings.map(ofEvent(summariseCrossing)),
  ];
  // Each list comes oldest first. Reversing before the sort keeps the newest first within one version too.
  return events.toReversed().toSorted((one, other) => other.version - one.version);
}

export function timesByVersion(times) {
  return new Map(times.map((time) => [time.version, time.written_at]));
}

export function causeOf(event) {
  return event.corrects_version
    ? `The undoing of version ${event.corrects_version}`
    : (CAUSES[event.cause] ?? inWords(event.cause));
}

export function EventsTable({ events }) {
  const columns = [
    { label: "Recorded", value: (event) => event.time, unit: TIME, isUnbroken: true },
    { label: "Subject", value: (event) => event.subject, href: (event) => event.href() },
    {
      label: "What happened",
      value: (event) => event.text,
      show: (text, event) => html`${event.label} ${text}`,
      wraps: true,
    },
    { label: "Cause", value: (event) => event.cause, wraps: true },
    { label: "As at", value: (event) => event.asAt },
    VERSION_COLUMN,
  ];
  return html`
    <${Table}
      name="Events"
      columns=${columns}
      rows=${events}
      rowKey=${(event) => event.key}
      whenEmpty="Nothing has happened yet."
    />
  `;
}

function summariseLoad(load) {
  const rejected = load.rejected_rows > 0 ? `, and ${counted(load.rejected_rows, "rejected row")}` : "";
  const undone = load.undone_at ? ` It was undone at version ${load.undone_at}.` : "";
  return {
    kind: "load",
    key: `load ${load.version}`,
    subject: load.portfolio,
    href: () => bookOf(load).at("sources"),
    label: isLargeChange(load) && html`<${Pill} tone="amber">Large change<//>`,
    text: `Loaded ${loadInWords(load)}${rejected}.${undone}`,
    cause: load.source,
    version: load.version,
    time: load.written_at,
  };
}

function summariseTargetChange(event) {
  const targetOrNone = (percentage) => (percentage == null ? "none" : RATE.show(percentage));
  const change = `from ${targetOrNone(event.old_target_pct)} to ${targetOrNone(event.new_target_pct)}`;
  return {
    kind: "target",
    key: `target ${event.cursor}`,
    subject: event.policy,
    href: () => addressOf(["viability", event.policy]),
    text: `${inWords(event.kind)} target ${change}`,
    asAt: event.day,
  };
}

function summariseLimitChange(event) {
  const figure = event.value_pct == null ? "" : `, at ${FINE_PERCENT.show(event.value_pct)}`;
  const levels = `amber ${RATE.show(event.amber_pct)}, red ${RATE.show(event.red_pct)}`;
  return {
    kind: "limit",
    key: `limit ${event.cursor}`,
    subject: event.portfolio,
    href: () => mortgageBook(event.portfolio).at(null, { at: event.version }),
    label: html`<${LimitPill} state=${event.new_status} />`,
    text: `The limit “${event.limit}” went from ${event.old_status} to ${event.new_status}${figure} (${levels})`,
    asAt: event.as_at,
  };
}

function summariseCrossing(event) {
  const crossed = event.rising ? "rose above" : "fell below";
  return {
    kind: "crossing",
    key: `crossing ${event.cursor}`,
    subject: event.area_name || event.name,
    href: () => addressOf(["affordability", event.name, event.area]),
    text: `${event.index.toUpperCase()} ${crossed} ${event.level}, to ${INDEX.show(event.new_value)}`,
    asAt: event.period,
  };
}
