// Reading a valuation's figures. The API gives a zero where no loan has what a figure needs, and here that is null.
// LTV is loan to value: a loan's balance as a percentage of its home's value.

import { equalTo, filterText } from "../../core/filters.js";

export const IN_NEGATIVE_EQUITY = equalTo("negative_equity", "yes");
export const WITH_NO_VALUE = filterText({ column: "indexed_value", operator: "is missing" });

/** Gives a field of a Valuation or a Split, unless none of its loans has a value. */
export function ifValued(record, field) {
  const hasNoValue = record.loans > 0 && record.indexed_value === 0;
  return hasNoValue ? null : record[field];
}

/** Gives a field of a StressedYear, unless none of the book's loans has a value. */
export function ifBookValued(year, field, valuation) {
  return ifValued(valuation, "indexed_value") === null ? null : year[field];
}

/** Gives a StressedYear's expected loss, unless no valued loan has a probability of default. */
export function lossIn(year, valuation) {
  const balanceWithProbability = valuation.balance - valuation.unvalued_balance - year.balance_without_default;
  return balanceWithProbability >= 0.005 ? year.expected_loss : null;
}

/** Gives the expected loss over the scenarios that have weights, if it is known under any of them. */
export function weightedLoss({ risk, valuation }) {
  const isKnown = risk.scenarios.some(
    ({ weight_pct: weight, worst }) => weight > 0 && lossIn(worst, valuation) !== null,
  );
  return isKnown ? risk.expected_loss : null;
}

/** A limit with nothing to measure keeps its status, which starts as green. It must not be shown as green. */
export function stateOfLimit(limit) {
  return limit.status === "green" && limit.value_pct == null ? "not measured" : limit.status;
}

/** Asks for a book's valuation and its risk together, so that both are of one version. */
export async function loadBook(ask, book) {
  const [{ valuation }, { risk }] = await Promise.all([
    ask("GetValuation", book.request),
    ask("GetRisk", book.request),
  ]);
  return { valuation, risk };
}
