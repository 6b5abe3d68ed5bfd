import { call, ifThere, inTime, orFailure } from "./api.js";
import { chart, colour, inPounds, line, poundBars } from "./charts.js";
import { card, empty, failed, figures, h, half, heading, href, link, notes, nothing, pill, stamp, table, tabs } from "./dom.js";
import { money, percent, pounds, whole, words } from "./format.js";

const PARTS = {
  new_months: "New months",
  revisions: "Revisions",
  re_referencing: "Re-referencing",
  series_changes: "Changes of series",
  new_loans: "New loans",
  redeemed_loans: "Redeemed loans",
  revalued_loans: "New valuations",
};
const MOST_LOANS_FOLLOWED = 1e6;

const finder = (name) =>
  h("form", { "data-under": href("portfolio", name), role: "search" },
    h("label", { for: "loan" }, "Loan id"), h("input", { id: "loan", required: "", autocomplete: "off" }), h("button", {}, "Explain"));

function whyItMoved(book, history) {
  const earlier = history.at(-2);
  if (!earlier) return half("Why it moved", stamp(book.as_at, book.version), empty("There is no earlier month to compare with."));
  // A large book is explained once for each month, and not at every change to a loan.
  const request = { from_version: earlier.version, ...(book.loans <= MOST_LOANS_FOLLOWED && { version: history.at(-1).version }) };
  const { answer, problem } = inTime("ExplainMovement", { portfolio: book.portfolio }, request);
  if (!answer) return half("Why it moved", stamp(book.as_at, book.version), empty(problem ?? "Working it out."));
  const moved = answer.movement;
  const signed = (amount) => h("span", { class: amount > 0 ? "green" : amount < 0 && "red" }, `${amount > 0 ? "+" : ""}${pounds(amount)}`);
  const end = (month, value) => [h("strong", {}, `As at ${month}`), h("strong", {}, pounds(value))];
  const rows = Object.entries(PARTS).map(([part, name]) => [name, signed(moved[part])]);
  return half("Why it moved", `From version ${moved.from_version} to version ${moved.version}`,
    table(["Part", "Indexed value"], [end(moved.from_as_at, moved.opening_value), ...rows, end(moved.as_at, moved.closing_value)]));
}

function riskCards(risk, now, saidAlready) {
  const stress = risk.scenarios.map(({ name, worst }) => [name, percent(worst.weighted_ltv_pct), whole(worst.negative_equity_loans), money(worst.sale_shortfall), money(worst.expected_loss)]);
  const limits = risk.limits.map((limit) => [limit.note ? `${limit.name} (${limit.note})` : limit.name, pill(limit.status, limit.status), ...[limit.value_pct, limit.amber_pct, limit.red_pct].map((pct) => percent(pct))]);
  return [
    half("Stress, in each scenario's worst year", now,
      table(["Scenario", "LTV", "In negative equity", "Shortfall on sale", "Expected loss"], stress, 1, "No scenarios. Try: housetick apply boe"), notes(risk.notes.filter((note) => !saidAlready.includes(note)))),
    half("Limits", now, table(["Limit", "State", "Share", "Amber", "Red"], limits, 2, "No limits have been set.")),
  ];
}

export async function portfolio({ reached }, name) {
  const { portfolios } = await call("ListPortfolios");
  if (!(name ??= portfolios[0])) return nothing("Portfolios", "No book has been loaded. Run: housetick load BOOK --portfolio NAME");
  const request = { portfolio: name, version: reached.portfolio };
  const [{ valuation: book, failure }, risk, { valuations: history }] = await Promise.all([
    orFailure(call("GetValuation", request)), orFailure(ifThere(call("GetRisk", request))), call("GetValuationHistory", request),
  ]);
  if (failure) return failed(name, failure, tabs(portfolios, name, "portfolio"));
  const now = stamp(book.as_at, book.version);
  const [values, yaxis] = inPounds(history.map((each) => each.indexed_value));
  const bands = book.ltv_bands;
  const regions = book.regions.toSorted((one, other) => other.balance - one.balance);
  const unvalued = book.unvalued_loans && `${whole(book.unvalued_loans)} loans, with a balance of ${money(book.unvalued_balance)}, have no value.`;
  return [
    heading(name, finder(name)),
    tabs(portfolios, name, "portfolio"),
    card(null, now, figures({
      "Indexed value": money(book.indexed_value),
      Balance: money(book.balance),
      Loans: whole(book.loans),
      "Weighted LTV": percent(book.weighted_ltv_pct),
      "In negative equity": whole(book.negative_equity_loans),
      "Expected loss": money(risk?.risk.expected_loss),
      "Due a revaluation": whole(risk?.risk.due_loans),
    }), notes([unvalued, ...book.notes])),
    half("Indexed value, as it stood in each month", now, history.length
      ? chart("Indexed value by month", [line("", history.map((each) => each.as_at), values)], { yaxis, xaxis: { type: history.length > 12 ? "date" : "category" } })
      : empty("No house prices have been published.")),
    half("Balance by LTV", now, poundBars("Balance by LTV band", bands.map((band) => band.name), bands.map((band) => band.balance),
      bands.map((band) => colour(band === bands.at(-1) ? "red" : "accent")))),
    risk && riskCards(risk.risk, now, book.notes),
    whyItMoved(book, history),
    half("Regions", now, table(["Region", "Loans", "Balance", "LTV", "In negative equity"],
      regions.map((each) => [each.name, whole(each.loans), money(each.balance), percent(each.weighted_ltv_pct), whole(each.negative_equity_loans)]))),
  ];
}

export async function loan({ reached }, name, id) {
  const top = [heading(`Loan ${id}`, finder(name)), h("div", {}, "In ", link(name, "portfolio", name))];
  const request = { portfolio: name, version: reached.portfolio };
  const [found, { valuation }] = await Promise.all([ifThere(call("GetLoan", { ...request, loan_id: id })), call("GetValuation", request)]);
  const now = stamp(valuation.as_at, valuation.version);
  if (!found) return [top, card(null, now, empty("This portfolio has no loan with that id."))];
  const { loan, working } = found;
  const sum = loan.indexed_value == null ? [] : [`So the valuation of ${pounds(loan.valuation)} becomes ${pounds(loan.indexed_value)}.`];
  const band = (low, high) => (low == null ? "Needs a calibration" : `${pounds(low)} to ${pounds(high)}`);
  return [
    top,
    card(null, now, figures({ "Indexed value": pounds(loan.indexed_value), Balance: pounds(loan.balance), LTV: percent(loan.ltv_pct), "Last valuation": pounds(loan.valuation) })),
    half("The working", now, h("ol", {}, [...working.steps, ...sum].map((step) => h("li", {}, step)))),
    half("The home", now, table(["Detail", ""], [
      ["Postcode", loan.postcode ?? "–"], ["Type", words(loan.property_type)], ["Region", loan.region], ["Valued on", loan.valuation_date ?? "–"],
      ["Revaluation due", loan.due === "no" ? "No" : `Yes, by ${loan.due}`], ["68% band", band(loan.low_68, loan.high_68)], ["95% band", band(loan.low_95, loan.high_95)],
      ["Referred", loan.referred ? "Yes" : "No"],
    ])),
  ];
}
