// The desk is housetick's web page, and this is where it starts. It draws the view that the address names, and draws
// it again whenever the gateway says that figures may have changed.
//
// A view is an async function, in a file of its own, that reads from the gateway and returns a list of elements.
// Its first argument is `{ status, versions }`, and the others are the remaining segments of the address.
//
//   status    is the gateway's answer to GetStatus.
//   versions  gives the version that each processor has reached, by its name. A view asks for its figures at that
//             version, and so never waits for a processor that is down.
//
// To add a view, write that function, list it in VIEWS, and link to it in index.html. The browser loads these files
// as they are, with no build step. The gateway serves only those whose names are lower-case letters.

import { addressOf, segmentsOf } from "./address.js";
import { affordabilityView } from "./affordability.js";
import { call, GatewayError } from "./api.js";
import { onBackgroundResponse } from "./background.js";
import { messageView } from "./components.js";
import { listenToGateway, showConnected, showDisconnected } from "./connection.js";
import { updateChildren } from "./dom.js";
import { eventsView } from "./events.js";
import { guaranteesView } from "./guarantees.js";
import { loanView, openSearchedLoan } from "./loan.js";
import { overviewView } from "./overview.js";
import { drawCharts, releaseCharts } from "./plotting.js";
import { portfolioView } from "./portfolio.js";
import { schemesView } from "./schemes.js";
import { viabilityView } from "./viability.js";

/** The views, by the first segment of their address. */
const VIEWS = new Map([
  ["", overviewView],
  ["portfolio", portfolioOrLoanView],
  ["viability", viabilityView],
  ["guarantees", guaranteesView],
  ["affordability", affordabilityView],
  ["schemes", schemesView],
  ["events", eventsView],
]);
const PAUSE_BETWEEN_DRAWS_MS = 100;

const main = document.querySelector("main");
const openingAddress = location.hash;
let shownAddress = null;
let isDrawing = false;
let isAnotherDrawWanted = false;

function portfolioOrLoanView(context, portfolioName, loanId) {
  if (loanId === undefined) {
    return portfolioView(context, portfolioName);
  }
  return loanView(context, portfolioName, loanId);
}

/** Draws the current view. Requests that come while it is drawing are merged into one more draw afterwards. */
async function draw() {
  if (isDrawing) {
    isAnotherDrawWanted = true;
    return;
  }
  isDrawing = true;
  const address = location.hash;
  const content = await buildView(address).catch(explainError);
  const readerHasMovedOn = address !== location.hash;
  if (content && !readerHasMovedOn) {
    show(address, content);
  }
  isDrawing = false;
  if (isAnotherDrawWanted) {
    isAnotherDrawWanted = false;
    setTimeout(draw, PAUSE_BETWEEN_DRAWS_MS);
  }
}

function drawIfVisible() {
  if (!document.hidden) {
    draw();
  }
}

async function buildView(address) {
  const [viewName = "", ...viewArguments] = segmentsOf(address);
  const { status } = await call("GetStatus");
  showConnected(status);
  const view = VIEWS.get(viewName);
  if (!view) {
    return messageView("Not found", "There is no such view.");
  }
  markCurrentLink(viewName);
  const versions = Object.fromEntries(status.services.map((processor) => [processor.name, processor.version]));
  return view({ status, versions }, ...viewArguments);
}

/** Gives what to show in place of a view that could not be built, or null to leave the last figures on the page. */
function explainError(error) {
  if (error instanceof GatewayError || error instanceof URIError) {
    return messageView("Nothing to show", error.message);
  }
  console.error(error);
  showDisconnected();
  return null;
}

function markCurrentLink(viewName) {
  for (const link of document.querySelectorAll("header nav a")) {
    link.ariaCurrent = link.hash === addressOf([viewName]) ? "page" : null;
  }
}

function show(address, content) {
  if (address !== shownAddress) {
    clearForNewView(address);
  }
  updateChildren(main, content);
  drawCharts(main);
  document.title = `${main.querySelector("h1").textContent} · housetick`;
  shownAddress = address;
}

function clearForNewView(address) {
  releaseCharts(main);
  main.replaceChildren();
  // Someone who has followed a link by keyboard carries on from the new view. On opening, they start at the top.
  const previousAddress = shownAddress ?? openingAddress;
  if (address !== previousAddress) {
    main.focus({ preventScroll: true });
  }
}

window.addEventListener("hashchange", draw);
window.addEventListener("resize", () => drawCharts(main));
document.addEventListener("visibilitychange", draw);
document.querySelector("#skip").addEventListener("click", () => main.focus());
// The search for a loan is the only form on the page.
main.addEventListener("submit", openSearchedLoan);
onBackgroundResponse(draw);
// The gateway sends a message as soon as the page connects, and that draws the first view.
listenToGateway(drawIfVisible);
