// #/ shows every book and target, the state of the feeds and the services, and the latest events.

import { addressOf, addressOfVersion, setting } from "../core/address.js";
import { orLacking } from "../core/api.js";
import { COUNT, inWords, PERCENT, PLAIN, RATE, relativeTime, SHORT_POUNDS } from "../core/format.js";
import { html } from "../core/preact.js";
import { troubleWith, useSituation } from "../core/situation.js";
import { useLoad } from "../core/use-call.js";
import { Card } from "../parts/card.js";
import { FEED_LABELS } from "../parts/frame.js";
import { Cautions, Hint, Pill } from "../parts/labels.js";
import { useOldTapes } from "../parts/moments.js";
import { Page, useDefinitionNames } from "../parts/page.js";
import { Table } from "../parts/table.js";
import { equityReleaseBook, mortgageBook, useBookNames } from "./books/book.js";
import { FirstFiles } from "./changes/first-files.js";
import { EventsTable, useEvents } from "./events.js";
import { ifPriced } from "./guarantees/footing.js";
import { LimitPill, WORST_FIRST } from "./portfolio/limits.js";
import { IN_NEGATIVE_EQUITY, ifValued, loadBook, stateOfLimit, WITH_NO_VALUE } from "./portfolio/measures.js";
import { aboutTarget } from "./viability/working.js";

const MOST_EVENTS_SHOWN = 6;
const MOST_PROBLEMS_SHOWN = 4;
const FEEDS_WITH_NO_SERIES = ["geography", "sales"];

export function OverviewView() {
  const situation = useSituation();
  const mortgages = useBookNames("mortgage");
  const equityRelease = useBookNames("equity-release");
  const policies = useDefinitionNames("policy");
  const events = useEvents();
  const hasTargets = !useOldTapes().areAll && policies.names.length > 0;
  const isPast = setting("at") !== "";
  return html`
    <${Page} title="Overview" compares=${false} isOfBooks>
      <${FirstFiles} />
      <${Mortgages} ...${mortgages} />
      ${equityRelease.names.length > 0 && html`<${EquityRelease} names=${equityRelease.names} />`}
      ${hasTargets && html`<${Targets} names=${policies.names} />`}
      ${
        !isPast &&
        situation.problems.length > 0 &&
        html`<${Card} title="What needs attention"><${Problems} problems=${situation.problems} /><//>`
      }
      ${
        !isPast &&
        html`
          <${Card} title="Feeds" isHalf><${Feeds} feeds=${situation.feeds} /><//>
          <${Card} title="Services" isHalf><${Services} situation=${situation} /><//>
          <${Card} title="Latest events" call=${events}>
            ${(all) => html`
              <${EventsTable} events=${all.slice(0, MOST_EVENTS_SHOWN)} />
              <${Hint}><a href=${addressOf(["events"])}>See all the events</a><//>
            `}
          <//>
        `
      }
    <//>
  `;
}

function Problems({ problems }) {
  const others = problems.slice(MOST_PROBLEMS_SHOWN);
  return html`
    <${Cautions} texts=${problems.slice(0, MOST_PROBLEMS_SHOWN)} />
    ${
      others.length > 0 &&
      html`<details><summary>${COUNT.show(others.length)} more</summary><${Cautions} texts=${others} /></details>`
    }
  `;
}

/** Loads a row for each name. One that has failed, or has no result yet, has `lacking` in place of its figures. */
function useRows({ names, service, loadOne }) {
  const load = (ask) => Promise.all(names.map(async (name) => ({ name, ...(await orLacking(loadOne(ask, name))) })));
  return useLoad(["overview", service, names], load, { service });
}

/** Makes a column whose value is null for a row that has no figures. */
function figure(label, value, more) {
  return { label, value: (row) => (row.lacking ? null : value(row)), ...more };
}

function Lacking({ row }) {
  return html`<${Pill} tone=${row.hasFailed ? "red" : ""}>${row.hasFailed ? "Failed" : "No result yet"}<//>`;
}

/** `result` is a Valuation or a Guarantees, if the book has one. */
function showMonth(month, result) {
  const isStale = result?.freshness.some((series) => series.feed === "hpi" && series.stale);
  return isStale ? html`<${Pill} tone="amber">${month}, stale<//>` : (month ?? "None");
}

function Mortgages({ call: books, names }) {
  const call = useRows({ names, service: "portfolio", loadOne: (ask, name) => loadBook(ask, mortgageBook(name)) });
  const worstOf = ({ risk }) =>
    WORST_FIRST.find((state) => risk.limits.some((limit) => stateOfLimit(limit) === state)) ?? "none set";
  const loansOf = (filter) => (row) => mortgageBook(row.name).loans(filter);
  const columns = [
    { label: "Portfolio", value: (row) => row.name, href: (row) => mortgageBook(row.name).at(null) },
    figure("Limits", worstOf, {
      show: (state, row) => (row.lacking ? html`<${Lacking} row=${row} />` : html`<${LimitPill} state=${state} />`),
    }),
    figure("Prices of", ({ valuation }) => valuation.as_at, { show: (month, row) => showMonth(month, row.valuation) }),
    figure("Loans", ({ valuation }) => valuation.loans, { unit: COUNT, href: loansOf([]) }),
    figure("Balance", ({ valuation }) => valuation.balance, { unit: SHORT_POUNDS }),
    figure("Indexed value", ({ valuation }) => ifValued(valuation, "indexed_value"), { unit: SHORT_POUNDS }),
    figure("LTV", ({ valuation }) => valuation.weighted_ltv_pct, { unit: PERCENT }),
    figure("In negative equity", ({ valuation }) => ifValued(valuation, "negative_equity_loans"), {
      unit: COUNT,
      href: loansOf(IN_NEGATIVE_EQUITY),
    }),
    figure("With no value", ({ valuation }) => valuation.unvalued_loans, { unit: COUNT, href: loansOf(WITH_NO_VALUE) }),
  ];
  const whenEmpty = html`
    No mortgage book has been loaded. <a href=${addressOf(["changes", "add"])}>Add a loan tape</a>
  `;
  return html`
    <${Card} title="Mortgage portfolios" call=${books.data ? call : books}>
      ${(rows) => html`
        <${Table}
          name="Mortgage portfolios"
          columns=${columns}
          rows=${rows}
          rowKey=${(row) => row.name}
          whenEmpty=${whenEmpty}
        />
      `}
    <//>
  `;
}

/** The figures are on the first basis that was applied. */
function EquityRelease({ names }) {
  const call = useRows({ names, service: "nneg", loadOne: (ask, portfolio) => ask("GetGuarantees", { portfolio }) });
  const columns = [
    { label: "Portfolio", value: (row) => row.name, href: (row) => equityReleaseBook(row.name).at(null) },
    figure("Basis", ({ guarantees }) => guarantees.footing.basis, {
      show: (basis, row) => basis ?? html`<${Lacking} row=${row} />`,
    }),
    figure("Prices of", ({ guarantees }) => guarantees.as_at, {
      show: (month, row) => showMonth(month, row.guarantees),
    }),
    figure("Loans", ({ guarantees }) => guarantees.loans, { unit: COUNT }),
    figure("Balance", ({ guarantees }) => guarantees.balance, { unit: SHORT_POUNDS }),
    figure("Guarantee cost", ({ guarantees }) => ifPriced(guarantees, "guarantee_cost"), { unit: SHORT_POUNDS }),
    figure("With no price", ({ guarantees }) => guarantees.unpriced_loans, {
      unit: COUNT,
      href: (row) => equityReleaseBook(row.name).loans("unpriced is not missing"),
    }),
  ];
  return html`
    <${Card} title="Equity-release portfolios" call=${call}>
      ${(rows) => html`
        <${Table} name="Equity-release portfolios" columns=${columns} rows=${rows} rowKey=${(row) => row.name} />
      `}
    <//>
  `;
}

function Targets({ names }) {
  const call = useRows({ names, service: "viability", loadOne: (ask, policy) => ask("GetTarget", { policy }) });
  const showBasis = (text, row) => {
    if (row.lacking) {
      return html`<${Lacking} row=${row} />`;
    }
    return row.target.freshness.some((series) => series.stale) ? html`${text} <${Pill} tone="amber">Stale<//>` : text;
  };
  const columns = [
    { label: "Policy", value: (row) => row.name, href: (row) => addressOf(["viability", row.name]) },
    figure("Rests on", ({ target }) => aboutTarget(target)[0], { show: showBasis, wraps: true }),
    figure("Next review", ({ target }) => target.next_review),
    figure("Indicative", ({ target }) => target.target_pct, { unit: RATE }),
    figure("Adopted", ({ target }) => target.adopted_pct, { unit: RATE }),
  ];
  return html`
    <${Card} title="Affordable-housing targets" call=${call}>
      ${(rows) => html`<${Table} name="Targets" columns=${columns} rows=${rows} rowKey=${(row) => row.name} />`}
    <//>
  `;
}

function Feeds({ feeds }) {
  const stateOf = (feed) =>
    [feed.overdue && "Overdue", feed.held > 0 && `${feed.held} held`].filter(Boolean).join(", ") || "Fresh";
  const showTime = (time) => (time ? relativeTime(time) : "Not known");
  const columns = [
    {
      label: "Feed",
      value: (feed) => FEED_LABELS[feed.feed],
      href: ({ feed }) => !FEEDS_WITH_NO_SERIES.includes(feed) && addressOf(["market"], { feed }),
      isUnbroken: true,
    },
    {
      label: "State",
      value: stateOf,
      show: (state) => html`<${Pill} tone=${state === "Fresh" ? "green" : "amber"}>${state}<//>`,
    },
    { label: "Figures to", value: (feed) => feed.last_period },
    {
      label: "Last release",
      value: (feed) => feed.released_at,
      show: showTime,
      href: (feed) => addressOfVersion(feed.version),
    },
    { label: "Next due", value: (feed) => feed.due_at, show: showTime },
  ];
  const whenEmpty = html`Nothing has been published. <a href=${addressOf(["changes", "add"])}>Add an index file</a>`;
  return html`<${Table} name="Feeds" columns=${columns} rows=${feeds} whenEmpty=${whenEmpty} />`;
}

/** Every service has a health. Only a processor has a version. */
function Services({ situation }) {
  const stateOf = ({ name, health }) =>
    troubleWith(name, situation) === "is behind" ? "Behind" : inWords(health.replace("-", " "));
  const toneOf = (state) => ({ Running: "green", Starting: "amber" })[state] ?? "red";
  const columns = [
    { label: "Service", value: (service) => service.name },
    { label: "State", value: stateOf, show: (state) => html`<${Pill} tone=${toneOf(state)}>${state}<//>` },
    { label: "Version", value: (service) => situation.processors[service.name]?.version, unit: PLAIN },
  ];
  const day = situation.day ? `, and the system's day is ${situation.day}` : "";
  return html`
    <${Table} name="Services" columns=${columns} rows=${situation.health} />
    <${Hint}>The latest version is ${situation.version}${day}.<//>
  `;
}
