import { call, defined, orFailure } from "./api.js";
import { colour, poundBars } from "./charts.js";
import { card, failed, figures, half, heading, notes, nothing, stamp, table, tabs } from "./dom.js";
import { level, money, percent, whole, words } from "./format.js";

const SENSITIVITIES = {
  delta: "House prices up 1%",
  vega: "Volatility up a point",
  rate_sensitivity: "Interest rates up a point",
  deferment_sensitivity: "Deferment rate up a point",
};

export async function guarantees({ reached }, name, basis) {
  const version = reached.nneg;
  const [{ equity_release: books }, bases] = await Promise.all([call("ListPortfolios"), defined("basis", version)]);
  if (!(name ??= books[0])) return nothing("Guarantees", "No equity-release book has been loaded. Run: housetick load BOOK --portfolio NAME --equity-release");
  if (!(basis ??= bases[0])) return nothing("Guarantees", "No basis has been applied. Try: housetick apply examples/basis.toml");
  const { guarantees: book, failure } = await orFailure(call("GetGuarantees", { portfolio: name, basis, version }));
  if (failure) return failed(name, failure, tabs(bases, basis, "guarantees", name), tabs(books, name, "guarantees"));
  const now = stamp(book.as_at, book.version);
  const changes = (about, names, amounts) => poundBars(about, names, amounts, amounts.map((amount) => colour(amount > 0 ? "second" : "accent")));
  const split = (title, parts) => half(`By ${title}`, now, table([words(title), "Loans", "Balance", "Guarantee cost", "Of balance"],
    parts.map((part) => [part.name, whole(part.loans), money(part.balance), money(part.guarantee_cost), percent(part.balance ? (100 * part.guarantee_cost) / part.balance : null)])));
  return [
    heading(name, tabs(bases, basis, "guarantees", name)),
    tabs(books, name, "guarantees"),
    card(null, `${now} · basis ${basis} · curve of ${book.footing.curve_date ?? "no day"}`,
      figures({ "Guarantee cost (NNEG)": money(book.guarantee_cost), "Loan value, net": money(book.loan_value), Balance: money(book.balance), Loans: whole(book.loans), "Deferment rate": percent(book.footing.deferment_pct, level) }),
      notes([...book.footing.notes, book.unpriced_loans && `${whole(book.unpriced_loans)} loans have no price.`])),
    half("Change in cost: sensitivities", `${now} · to first order`, changes("Sensitivities", Object.values(SENSITIVITIES), Object.keys(SENSITIVITIES).map((key) => book[key]))),
    half("Change in cost: stresses", now, changes("Stresses", book.stresses.map((each) => words(each.name)), book.stresses.map((each) => each.guarantee_cost - book.guarantee_cost))),
    split("age", book.ages),
    split("LTV", book.ltv_bands),
  ];
}
