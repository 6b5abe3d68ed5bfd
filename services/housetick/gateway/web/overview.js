import { call, ifThere, orFailure } from "./api.js";
import { card, half, heading, link, notes, pill, stamp, table } from "./dom.js";
import { eventTable } from "./events.js";
import { ago, money, percent, whole, words } from "./format.js";

const FEEDS = { hpi: "House prices", "build-cost": "Build costs", "land-value": "Land values", rates: "Rates", economy: "Economy", geography: "Geography" };

export const isBehind = (service) => service.behind_seconds > 10;

function freshness(feed) {
  if (feed.overdue) return pill(feed.held ? `Overdue, ${feed.held} held` : "Overdue", "red");
  return feed.held ? pill(`${feed.held} held`, "amber") : pill("Fresh", "green");
}

// Only a processor has a version.
function serviceRow({ name, health }, status) {
  const processor = status.services.find((service) => service.name === name);
  const version = processor ? whole(processor.version) : "–";
  if (processor && isBehind(processor)) return [name, pill(`${status.version - processor.version} behind`, "red"), version];
  if (health !== "running") return [name, pill(words(health.replace("-", " ")), health === "starting" ? "amber" : "red"), version];
  return [name, pill(processor ? "Up to date" : "Running", "green"), version];
}

async function bookRow(portfolio, version) {
  const [valued, risk] = await Promise.all(["GetValuation", "GetRisk"].map((method) => orFailure(ifThere(call(method, { portfolio, version })))));
  if (!valued?.valuation) return [link(portfolio, "portfolio", portfolio), valued ? pill("Failed", "red") : pill("No result yet", ""), ...Array(6).fill("–")];
  const book = valued.valuation;
  const lights = risk?.risk.limits.map((limit) => limit.status) ?? [];
  const worst = ["red", "amber", "green"].find((light) => lights.includes(light));
  return [
    link(portfolio, "portfolio", portfolio),
    worst ? pill(worst, worst) : "None set",
    book.freshness.some((series) => series.stale) ? pill(`${book.as_at}, stale`, "amber") : (book.as_at ?? "No prices"),
    whole(book.loans),
    money(book.balance),
    money(book.indexed_value),
    percent(book.weighted_ltv_pct),
    whole(book.negative_equity_loans),
  ];
}

export async function overview({ status, reached }) {
  const [{ portfolios }, events] = await Promise.all([call("ListPortfolios"), call("ListEvents")]);
  const books = await Promise.all(portfolios.map((name) => bookRow(name, reached.portfolio)));
  const now = stamp(status.day, status.version);
  const feeds = status.feeds.map((feed) => [FEEDS[feed.feed] ?? feed.feed, freshness(feed), feed.last_period ?? "–", ago(feed.released_at), feed.due_at ? ago(feed.due_at) : "–", whole(feed.version)]);
  const services = status.health.map((service) => serviceRow(service, status));
  return [
    heading("Overview"),
    card("Mortgage portfolios", stamp(null, reached.portfolio),
      table(["Portfolio", "Limits", "As at", "Loans", "Balance", "Indexed value", "LTV", "In negative equity"], books, 3, "No book has been loaded. Run: housetick load BOOK --portfolio NAME")),
    half("Feeds", now, table(["Feed", "State", "Figures to", "Last release", "Next due", "Version"], feeds, 5, "Nothing has been published. Run: housetick publish FILE")),
    half("Services", now, table(["Service", "State", "Version"], services, 2), notes(status.problems)),
    card("Latest events", now, eventTable(events, 6)),
  ];
}
