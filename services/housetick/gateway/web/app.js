// The desk is housetick's web page, and this is where it starts. It draws the view that the address names.
//
//   core/   has no look of its own: addresses, calls to the gateway, and turning numbers into text.
//   parts/  has what every view is built from: cards, tables, charts and forms.
//   views/  has the views. Each is a Preact component, and is given the segments of its address after the first.
//
// To add a view, write its component, and list it in VIEWS. It reads figures with `useCall`, and shows them in a
// `Card`. Those two keep it current, and show when it is loading or has failed. The browser loads these files as they
// are, with no build step. The gateway serves only names made of lower-case letters and hyphens.

import { currentAddress } from "./core/address.js";
import { html, render, useLayoutEffect, useRef } from "./core/preact.js";
import { SituationContext, useGatewayUpdates } from "./core/situation.js";
import { useRedrawOn } from "./core/use-redraw.js";
import { Frame } from "./parts/frame.js";
import { Empty } from "./parts/labels.js";
import { Page } from "./parts/page.js";
import { AffordabilityView } from "./views/affordability/affordability.js";
import { ChangesView } from "./views/changes/changes.js";
import { EventsView } from "./views/events.js";
import { GuaranteesView } from "./views/guarantees/guarantees.js";
import { NewLoansView } from "./views/guarantees/new-loans.js";
import { MarketView } from "./views/market/market.js";
import { OverviewView } from "./views/overview.js";
import { PortfolioView } from "./views/portfolio/portfolio.js";
import { RegisterView } from "./views/schemes/register.js";
import { SchemeView } from "./views/schemes/scheme.js";
import { ViabilityView } from "./views/viability/viability.js";

/**
 * The views, in the order of the menu. `name` is the first segment of a view's address.
 * A view that has a list beside its subject keeps its place while only the segments after `keepsPlaceAfter` change.
 */
const VIEWS = [
  { name: "", label: "Overview", View: OverviewView },
  { name: "portfolio", label: "Portfolios", View: PortfolioView },
  { name: "guarantees", label: "Guarantees", View: GuaranteesView },
  { name: "new-loans", label: "Rate card", View: NewLoansView },
  { name: "viability", label: "Viability", View: ViabilityView },
  { name: "affordability", label: "Affordability", View: AffordabilityView, keepsPlaceAfter: 2 },
  { name: "schemes", label: "Schemes", View: SchemeView },
  { name: "registers", label: "Retained shares", View: RegisterView },
  { name: "market", label: "Market", View: MarketView, keepsPlaceAfter: 1 },
  { name: "events", label: "Events", View: EventsView },
  { name: "changes", label: "Changes", View: ChangesView, keepsPlaceAfter: 1 },
];
const DARK_THEME = matchMedia("(prefers-color-scheme: dark)");

function Desk() {
  useRedrawOn(window, "hashchange");
  useRedrawOn(DARK_THEME, "change");
  const situation = useGatewayUpdates();
  const { segments } = currentAddress();
  const [viewName = "", ...names] = segments;
  const view = VIEWS.find(({ name }) => name === viewName);
  const place = JSON.stringify(segments.slice(0, view?.keepsPlaceAfter));
  useFocusOnArrival(place);

  const View = view?.View ?? NoSuchView;
  const content = situation.isKnown ? html`<${View} key=${place} names=${names} />` : html`<${Connecting} />`;
  return html`
    <${SituationContext.Provider} value=${situation}>
      <${Frame} views=${VIEWS} current=${view}>${content}<//>
    <//>
  `;
}

/** Someone who follows a link carries on from the top of what it leads to, unless the link itself is still there. */
function useFocusOnArrival(place) {
  const last = useRef({ place, address: location.hash });
  useLayoutEffect(() => {
    const hasMoved = last.current.address !== location.hash;
    const hasLostTheLink = document.activeElement === document.body;
    if (hasMoved && (last.current.place !== place || hasLostTheLink)) {
      document.querySelector("main").focus({ preventScroll: true });
      window.scrollTo(0, 0);
    }
    last.current = { place, address: location.hash };
  });
}

function Connecting() {
  return html`<p class="empty" aria-busy="true">Connecting to the gateway.</p>`;
}

function NoSuchView() {
  return html`
    <${Page} title="Not found" isOnlyLive><${Empty}>This address names no view. Choose one from the menu.<//><//>
  `;
}

const root = document.querySelector("#desk");
root.replaceChildren();
render(html`<${Desk} />`, root);
