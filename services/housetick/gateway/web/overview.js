// The view at #/ shows every mortgage portfolio, the state of the feeds and the services, and the latest events.

import { call, orFailure, orNull } from "./api.js";
import { card, halfCard, heading, isUnknown, limitPill, link, pill, table, warnings } from "./components.js";
import { isBehind } from "./connection.js";
import { eventsTable } from "./events.js";
import { DASH, inWords, percent, relativeTime, shortPounds, versionStamp, wholeNumber } from "./format.js";

const FEED_LABELS = {
  hpi: "House prices",
  "build-cost": "Build costs",
  "land-value": "Land values",
  rates: "Rates",
  economy: "Economy",
  geography: "Geography",
};
const MOST_EVENTS_SHOWN = 6;

export async function overviewView({ status, versions }) {
  const [{ books }, events] = await Promise.all([call("ListBooks"), call("ListEvents")]);
  const portfolios = namesOf(books, "mortgage");
  const portfolioRows = await Promise.all(portfolios.map((name) => fetchPortfolioRow(name, versions.portfolio)));
  const equityReleaseCards = await fetchEquityReleaseCards(namesOf(books, "equity-release"), versions.nneg);
  const footer = versionStamp(status.version, status.day);
  return [
    heading("Overview"),
    card({ title: "Mortgage portfolios", footer: versionStamp(versions.portfolio) }, portfoliosTable(portfolioRows)),
    ...equityReleaseCards,
    halfCard({ title: "Feeds", footer }, feedsTable(status.feeds)),
    halfCard({ title: "Services", footer }, servicesTable(status), ...warnings(status.problems)),
    card({ title: "Latest events", footer }, eventsTable(events, MOST_EVENTS_SHOWN)),
  ];
}

function namesOf(books, kind) {
  return books.filter((book) => book.kind === kind).map((book) => book.portfolio);
}

/** Gives one card for the equity-release books, or none if there are no such books. */
async function fetchEquityReleaseCards(names, version) {
  if (names.length === 0) {
    return [];
  }
  const rows = await Promise.all(names.map((name) => fetchEquityReleaseRow(name, version)));
  const booksTable = table({
    textColumns: ["Portfolio", "Basis"],
    figureColumns: ["Loans", "Balance", "Cost of guarantees"],
    rows,
  });
  return [card({ title: "Equity-release portfolios", footer: versionStamp(version) }, booksTable)];
}

/** The figures are on the first basis that was applied. */
async function fetchEquityReleaseRow(name, version) {
  const response = await orFailure(orNull(call("GetGuarantees", { portfolio: name, version })));
  const portfolioLink = link(name, ["guarantees", name]);
  const guarantees = response?.guarantees;
  if (!guarantees) {
    return [portfolioLink, response ? pill("Failed", "red") : pill("No result yet"), DASH, DASH, DASH];
  }
  return [
    portfolioLink,
    guarantees.footing.basis,
    wholeNumber(guarantees.loans),
    shortPounds(guarantees.balance),
    shortPounds(guarantees.guarantee_cost),
  ];
}

function portfoliosTable(rows) {
  return table({
    textColumns: ["Portfolio", "Limits", "As at"],
    figureColumns: ["Loans", "Balance", "Indexed value", "LTV", "In negative equity"],
    rows,
    whenEmpty: "No mortgage book has been loaded. Run: housetick load BOOK --portfolio NAME",
  });
}

async function fetchPortfolioRow(name, version) {
  const request = { portfolio: name, version };
  const [valuationResponse, riskResponse] = await Promise.all([
    orFailure(orNull(call("GetValuation", request))),
    orFailure(orNull(call("GetRisk", request))),
  ]);
  const portfolioLink = link(name, ["portfolio", name]);
  if (!valuationResponse) {
    return rowWithoutFigures(portfolioLink, pill("No result yet"));
  }
  const { valuation } = valuationResponse;
  if (!valuation) {
    return rowWithoutFigures(portfolioLink, pill("Failed", "red"));
  }
  return [
    portfolioLink,
    worstLimitStatus(riskResponse?.risk?.limits ?? []),
    valuationMonth(valuation),
    wholeNumber(valuation.loans),
    shortPounds(valuation.balance),
    shortPounds(valuation.indexed_value),
    percent(valuation.weighted_ltv_pct),
    wholeNumber(valuation.negative_equity_loans),
  ];
}

function rowWithoutFigures(portfolioLink, reason) {
  return [portfolioLink, reason, DASH, DASH, DASH, DASH, DASH, DASH];
}

function worstLimitStatus(limits) {
  const withStatus = (status) => limits.find((limit) => limit.status === status);
  const worst = withStatus("red") ?? withStatus("amber") ?? limits.find(isUnknown) ?? withStatus("green");
  return worst ? limitPill(worst) : "None set";
}

function valuationMonth(valuation) {
  if (valuation.freshness.some((series) => series.stale)) {
    return pill(`${valuation.as_at}, stale`, "amber");
  }
  return valuation.as_at ?? "No prices";
}

function feedsTable(feeds) {
  return table({
    textColumns: ["Feed", "State", "Figures to", "Last release", "Next due"],
    figureColumns: ["Version"],
    rows: feeds.map((feed) => [
      FEED_LABELS[feed.feed] ?? feed.feed,
      feedState(feed),
      feed.last_period ?? DASH,
      relativeTime(feed.released_at),
      feed.due_at ? relativeTime(feed.due_at) : DASH,
      wholeNumber(feed.version),
    ]),
    whenEmpty: "Nothing has been published. Run: housetick publish FILE",
  });
}

/** `feed.held` counts the feed's releases that are being held back until someone approves them. */
function feedState(feed) {
  if (feed.overdue) {
    return pill(feed.held ? `Overdue, ${feed.held} held` : "Overdue", "red");
  }
  return feed.held ? pill(`${feed.held} held`, "amber") : pill("Fresh", "green");
}

/** `status.health` lists every service. `status.services` lists only the processors, which alone have a version. */
function servicesTable(status) {
  const rows = status.health.map((service) => {
    const processor = status.services.find(({ name }) => name === service.name);
    const version = processor ? wholeNumber(processor.version) : DASH;
    return [service.name, serviceState(service.health, processor, status.version), version];
  });
  return table({ textColumns: ["Service", "State"], figureColumns: ["Version"], rows });
}

function serviceState(health, processor, latestVersion) {
  if (processor && isBehind(processor)) {
    return pill(`${latestVersion - processor.version} behind`, "red");
  }
  if (health !== "running") {
    return pill(inWords(health.replace("-", " ")), health === "starting" ? "amber" : "red");
  }
  return pill(processor ? "Up to date" : "Running", "green");
}
