// Draws the view that the address names, and draws it again whenever the gateway says that something has moved.
import { affordability } from "./affordability.js";
import { call, watchers } from "./api.js";
import { drawCharts, purgeCharts } from "./charts.js";
import { href, nothing, patch } from "./dom.js";
import { events } from "./events.js";
import { guarantees } from "./guarantees.js";
import { isBehind, overview } from "./overview.js";
import { loan, portfolio } from "./portfolio.js";
import { schemes } from "./schemes.js";
import { viability } from "./viability.js";

const VIEWS = { "": overview, portfolio, viability, guarantees, affordability, schemes, events };
const SILENCE_MS = 12000;
const [main, banner, connection] = ["main", "#banner", "#connection"].map((name) => document.querySelector(name));
const openedAt = location.hash;
let drawing = false;
let again = false;
let drawnFor = null;

function report(text, colour, warning) {
  if (connection.textContent !== text) connection.textContent = text;
  if (banner.textContent !== warning) banner.textContent = warning;
  connection.className = `pill ${colour}`;
  banner.hidden = !warning;
  document.body.classList.toggle("disconnected", colour === "red");
}

const disconnected = () => report("Disconnected", "red", "The gateway is not answering. These figures may be out of date. Trying again.");

async function build(address) {
  const [name = "", ...rest] = address.split("/").slice(1).map(decodeURIComponent);
  const { status } = await call("GetStatus");
  const late = status.services.filter(isBehind).map((each) => each.name);
  const stale = [
    ...late.map((each) => `The ${each} service is behind, so its figures are for an earlier version.`),
    ...status.feeds.filter((each) => each.overdue).map((each) => `The ${each.feed} feed is overdue.`),
    ...(status.failures.length ? ["A book or definition has failed, and has no figures. The overview says why."] : []),
  ];
  report(stale.length ? "Stale" : "Live", stale.length ? "amber" : "green", stale.join(" "));
  if (!Object.hasOwn(VIEWS, name)) return nothing("Not found", "There is no such view.");
  for (const tab of document.querySelectorAll("header nav a")) {
    tab.ariaCurrent = tab.hash === href(name) ? "page" : null;
  }
  // Each view asks for the version that its service has reached, and so never waits for one that is down.
  const reached = Object.fromEntries(status.services.map((each) => [each.name, each.version]));
  return (name === "portfolio" && rest.length > 1 ? loan : VIEWS[name])({ status, reached }, ...rest);
}

async function draw() {
  if (drawing) return (again = true);
  drawing = true;
  const address = location.hash;
  const nodes = await build(address).catch((error) => {
    if (error.status || error instanceof URIError) return nothing("Nothing to show", error.message);
    console.error(error);
    disconnected();
  });
  if (nodes && address === location.hash) {
    if (address !== drawnFor) {
      purgeCharts(main);
      main.replaceChildren();
      if (address !== (drawnFor ?? openedAt)) main.focus({ preventScroll: true });
    }
    patch(main, nodes.flat().filter(Boolean));
    drawCharts(main);
    document.title = `${main.querySelector("h1").textContent} · housetick`;
    drawnFor = address;
  }
  drawing = false;
  if (again) setTimeout(draw, 100);
  again = false;
}

// A gateway that has frozen closes nothing, so silence counts as a break too.
function listen() {
  const source = new EventSource("live");
  let timer;
  const broken = () => {
    clearTimeout(timer);
    source.close();
    disconnected();
    call("GetStatus").catch(() => {});
    setTimeout(listen, 1000);
  };
  const heard = () => {
    clearTimeout(timer);
    timer = setTimeout(broken, SILENCE_MS);
  };
  source.onerror = broken;
  source.onmessage = () => {
    heard();
    if (!document.hidden) draw();
  };
  heard();
}

watchers.add(draw);
addEventListener("hashchange", draw);
addEventListener("resize", () => drawCharts(main));
document.addEventListener("visibilitychange", draw);
document.querySelector("#skip").addEventListener("click", () => main.focus());
main.addEventListener("submit", (event) => {
  event.preventDefault();
  location.hash = `${event.target.dataset.under}/${encodeURIComponent(event.target.elements[0].value.trim())}`;
});
listen();
