// What each load of a tape did to a book, and which rows it left out.

import { setting } from "../../core/address.js";
import { counted, PERCENT_CHANGE, percentChange, SHORT_POUNDS, TIME } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useCall } from "../../core/use-call.js";
import { Empty, Notice } from "../../parts/labels.js";
import { useOldTapes } from "../../parts/moments.js";

/** A tape whose loans or balance differ from the last one's by more than this is pointed out. */
const LARGEST_USUAL_CHANGE_PCT = 10;

/** Gives the call for a book's loads, oldest first. */
export function useLoads(book) {
  return useCall("ListLoads", { portfolio: book.name });
}

/** Says whether the book's figures, at the close or version on show, are those of an old tape. */
export function useIsOldTape(book) {
  return useOldTapes().tapes.some((tape) => tape.portfolio === book.name);
}

/** An old tape has no last move, so a `call` that compares it may fail until the reader chooses a start. */
export function useNeedsAStart(book, call) {
  const isOldTape = useIsOldTape(book);
  return isOldTape && Boolean(call.error) && !setting("vs");
}

export function NothingBeforeOldTape() {
  return html`<${Empty}>This is an old tape. To see what moved it, choose a start under “Compare with”.<//>`;
}

function changesOf(load) {
  return {
    loans: percentChange(load.loans, load.earlier_loans),
    balance: percentChange(load.balance, load.earlier_balance),
  };
}

export function isLargeChange(load) {
  return Object.values(changesOf(load)).some((change) => Math.abs(change) > LARGEST_USUAL_CHANGE_PCT);
}

/** Says, as in "23,188 loans in place of 34,782 (-33.3%)", what a ListedLoad held, and how that differs. */
export function loadInWords(load) {
  const changes = changesOf(load);
  const sentence = [counted(load.loans, "loan")];
  if (load.earlier_loans != null) {
    sentence.push(` in place of ${counted(load.earlier_loans, "loan")} (${PERCENT_CHANGE.show(changes.loans)})`);
  }
  if (load.balance != null) {
    sentence.push(`, with a balance of ${SHORT_POUNDS.show(load.balance)}`);
  }
  if (changes.balance != null) {
    sentence.push(` (${PERCENT_CHANGE.show(changes.balance)})`);
  }
  return sentence.join("");
}

/** Stands under a book's headlines. It names the tape in use, and warns if that was unusual or lost rows. */
export function TapeNotices({ book }) {
  const call = useLoads(book);
  const load = call.data?.in_use;
  if (!load) {
    return call.error && html`<${Notice} tone="amber">The book's tapes could not be listed. ${call.error.message}<//>`;
  }
  const comparison = book.at("compare", { vs: load.earlier_version, measure: "balance" });
  const link = html`<a href=${comparison}>Compare with the book before it</a>`;
  const rejected = `${counted(load.rejected_rows, "row of this tape was", "rows of this tape were")} rejected`;
  return html`
    <${Notice} tone=${isLargeChange(load) ? "amber" : ""}>
      Loaded
      from ${load.source} on ${TIME.show(load.written_at)}: ${loadInWords(load)}. ${load.earlier_loans != null && link}
    <//>
    ${
      load.rejected_rows > 0 &&
      html`
        <${Notice} tone="amber">
          ${rejected}, and no figure here
          counts ${load.rejected_rows === 1 ? "it" : "them"}. <a href=${book.at("sources")}>See the rejected rows</a>
        <//>
      `
    }
  `;
}
