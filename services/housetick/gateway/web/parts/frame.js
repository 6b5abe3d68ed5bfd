// What stands round every view: the menu, the state of the connection, and whatever needs attention.

import { addressOf, setting } from "../core/address.js";
import { post } from "../core/api.js";
import { counted, listed } from "../core/format.js";
import { html, useLayoutEffect, useRef } from "../core/preact.js";
import { troubleWith, useSituation } from "../core/situation.js";
import { SavedViews } from "./saved-views.js";

export const FEED_LABELS = {
  hpi: "House prices",
  "build-cost": "Build costs",
  "land-value": "Land values",
  rates: "Rates",
  economy: "Economy",
  sales: "Sales",
  "sales-index": "Sales index",
  geography: "Geography",
};
const LIVE = { at: null, vs: null };
const MOST_BOOKS_NAMED = 3;

export function Frame({ views, current, children }) {
  const situation = useSituation();
  const main = useRef(null);
  const items = attentionOf(situation);
  const isPast = setting("at") !== "";
  return html`
    <button id="skip" onClick=${() => main.current.focus()}>Skip to the figures</button>
    <header class="menu">
      <a class="brand" href="#/">housetick</a>
      <${Menu} views=${views} current=${current} />
      <${SavedViews} />
      ${situation.access?.token && html`<${Account} access=${situation.access} />`}
    </header>
    <div class="beside-menu">
      <aside class="attention" aria-label="The system's state">
        <${Connection} situation=${situation} />
        <div id="banner" role="status">
          ${isPast && items.length > 0 && html`<span class="flag">Now:</span>`}
          ${items.map((item) => html`<${Attention} key=${item.text} ...${item} />`)}
        </div>
      </aside>
      <main ref=${main} tabindex="-1" class=${situation.isConnected ? null : "disconnected"}>${children}</main>
    </div>
  `;
}

function Menu({ views, current }) {
  const menu = useRef(null);
  // On a phone the menu scrolls sideways, and the current view must not be left out of sight.
  useLayoutEffect(() => {
    const link = menu.current.querySelector("[aria-current]");
    menu.current.scrollLeft = link ? link.offsetLeft - menu.current.clientWidth / 3 : 0;
  }, [current]);
  const links = views.map((view) => {
    const href = addressOf(view.name ? [view.name] : []);
    return html`<a href=${href} aria-current=${view === current ? "page" : null}>${view.label}</a>`;
  });
  return html`<nav class="views" aria-label="Views" ref=${menu}>${links}</nav>`;
}

function Account({ access }) {
  const verb = access.why_read_only ? "Reads" : "Reads and changes";
  const scope = access.portfolios.length > 0 ? `only ${listed(access.portfolios)}` : "every book";
  const signOut = () => post("sign-out").finally(() => location.reload());
  return html`
    <div class="account">
      <strong>${access.token}</strong>
      <span>${verb} ${scope}</span>
      <button class="plain" onClick=${signOut}>Sign out</button>
    </div>
  `;
}

/** It is never green. It says that figures are arriving, and not that they are good. */
function Connection({ situation }) {
  const [label, tone] = stateOfConnection(situation);
  return html`<span id="connection" role="status" class="pill ${tone}">${label}</span>`;
}

function stateOfConnection(situation) {
  if (!situation.isConnected) {
    return ["Disconnected", "red"];
  }
  if (!situation.isKnown) {
    return ["Connecting", ""];
  }
  if (setting("at")) {
    return ["Not live", "past"];
  }
  const isStale = Object.keys(situation.processors).some((name) => troubleWith(name, situation));
  return isStale ? ["Stale", "amber"] : ["Live", "live"];
}

function Attention({ text, tone, href }) {
  return href
    ? html`<a class="flag ${tone}" href=${href}>${text}</a>`
    : html`<span class="flag ${tone}">${text}</span>`;
}

/** Lists what needs attention now, the most pressing first. The overview has the details of all but a breach. */
function attentionOf(situation) {
  if (!situation.isConnected) {
    return [{ text: "The gateway is not answering, so these figures may be out of date. Trying again.", tone: "red" }];
  }
  if (!situation.isKnown) {
    return [];
  }
  const overview = addressOf([], LIVE);
  const items = [
    ...breachesOf(situation),
    ...servicesInTrouble(situation).map((text) => ({ text, tone: "red", href: overview })),
  ];
  if (situation.failures > 0) {
    const text = `${counted(situation.failures, "book or definition has", "books or definitions have")} failed`;
    items.push({ text, tone: "red", href: overview });
  }
  if (situation.held > 0) {
    const text = `${counted(situation.held, "change is", "changes are")} held`;
    items.push({ text, tone: "amber", href: addressOf(["changes", "held"], LIVE) });
  }
  const overdue = situation.feeds.filter((feed) => feed.overdue).map((feed) => FEED_LABELS[feed.feed].toLowerCase());
  if (overdue.length > 0) {
    items.push({ text: `Overdue: ${listed(overdue)}`, tone: "amber", href: overview });
  }
  return items;
}

function breachesOf({ breaches }) {
  const toneOf = (some) => (some.some((breach) => breach.status === "red") ? "red" : "amber");
  const redFirst = breaches.toSorted((one, other) => (other.status === "red") - (one.status === "red"));
  const byBook = Map.groupBy(redFirst, (breach) => breach.portfolio);
  if (byBook.size > MOST_BOOKS_NAMED) {
    return [
      { text: `Limits are in breach in ${byBook.size} books`, tone: toneOf(breaches), href: addressOf([], LIVE) },
    ];
  }
  return [...byBook].map(([portfolio, its]) => ({
    text: `${portfolio}: ${counted(its.length, "limit is", "limits are")} in breach`,
    tone: toneOf(its),
    href: addressOf(["portfolio", portfolio], LIVE),
  }));
}

/** Gives a sentence for each kind of trouble, such as "The nneg and portfolio services are not running". */
function servicesInTrouble(situation) {
  const names = new Set([...situation.health.map(({ name }) => name), ...Object.keys(situation.processors)]);
  const byTrouble = Map.groupBy(names, (name) => troubleWith(name, situation));
  byTrouble.delete(null);
  return [...byTrouble].map(([trouble, its]) => {
    if (its.length === 1) {
      return `The ${its[0]} service ${trouble}`;
    }
    return `The ${listed(its)} services ${trouble.replace(/^is/, "are").replace(/^keeps/, "keep")}`;
  });
}
