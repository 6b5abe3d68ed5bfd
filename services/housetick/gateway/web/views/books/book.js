// The views in this folder serve both kinds of book. Each is given a `book`, which these functions make:
//
//   name       is the portfolio's.
//   service    is the processor that works out its figures.
//   request    has the fields that every request about it needs.
//   segments   are those of its address.
//   at(view, settings), loans(where, settings) and loan(id) give addresses within it.
//   creditLoans(where, settings) lists the loans with their credit figures. Only a mortgage book has it.

import { addressOf, setting } from "../../core/address.js";
import { useCall } from "../../core/use-call.js";

export function mortgageBook(name) {
  const segments = ["portfolio", name];
  return {
    ...addressesUnder(segments),
    name,
    isMortgage: true,
    service: "portfolio",
    request: { portfolio: name },
    loan: (id) => addressOf([...segments, id]),
    creditLoans: (where, settings = {}) =>
      addressOf(segments, { view: "loans", figures: "credit", where, ...settings }),
  };
}

/** Without a `basis`, its addresses lead to the first that was applied. */
export function equityReleaseBook(name, basis) {
  const segments = basis ? ["guarantees", name, basis] : ["guarantees", name];
  return {
    ...addressesUnder(segments),
    name,
    basis,
    isMortgage: false,
    service: "nneg",
    request: { portfolio: name, basis },
    loan: (id) => addressOf([...segments, id]),
  };
}

/** Makes the book for anything that has a `portfolio` and a `kind`, such as a ListedBook. */
export function bookOf({ portfolio, kind }) {
  return kind === "mortgage" ? mortgageBook(portfolio) : equityReleaseBook(portfolio);
}

function addressesUnder(segments) {
  return {
    segments,
    at: (view, settings = {}) => addressOf(segments, { view, ...settings }),
    loans: (where, settings = {}) => addressOf(segments, { view: "loans", where, ...settings }),
  };
}

/** Says whether the setting `figures` asks for a book's credit figures, in place of its values. */
export function showsCredit(book) {
  return book.isMortgage && setting("figures") === "credit";
}

/** Gives the call for the books of one kind, and their names. */
export function useBookNames(kind) {
  const call = useCall("ListBooks", {});
  const books = call.data?.books.filter((book) => book.kind === kind) ?? [];
  return { call, names: books.map((book) => book.portfolio) };
}

/** Gives the call for what a book can be cut, filtered and measured by. */
export function useColumns(book, scenario) {
  return useCall("ListColumns", { portfolio: book.name, scenario }, { service: book.service, isCostly: true });
}

/** Says whether a ColumnHeading is one of the lender's. The name of one is its label, perhaps after "tape.". */
export function isOwnColumn({ name, label }) {
  return name === label || name === `tape.${label}`;
}

/** Gives the label for one of the lender's own columns, which may have the heading of one of housetick's. */
export function ownLabel(heading, housetickLabels) {
  const isTaken = housetickLabels.some((label) => label.toLowerCase() === heading.toLowerCase());
  return isTaken ? `${heading} (your own)` : heading;
}

/** Gives a label for each of some ColumnHeadings, with no two alike. */
export function labelsOf(headings) {
  const housetickLabels = headings.filter((heading) => !isOwnColumn(heading)).map(({ label }) => label);
  return headings.map((heading) => (isOwnColumn(heading) ? ownLabel(heading.label, housetickLabels) : heading.label));
}

/** Gives the names of a book's scenarios or, for equity release, of its basis's stresses. */
export function useScenarioNames(book) {
  const { data } = useCall(book.isMortgage ? "GetRisk" : "GetGuarantees", book.request, { service: book.service });
  const scenarios = data?.risk?.scenarios ?? data?.guarantees?.stresses ?? [];
  return scenarios.map(({ name }) => name);
}

/** Says which colour a bar has, for a column of changes. Neither means good or bad. */
export function colourOfChange(change) {
  return change < 0 ? "contrast" : "accent";
}
