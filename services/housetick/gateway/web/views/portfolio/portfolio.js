// #/portfolio/<name> shows a book of mortgages, and #/portfolio/<name>/<loan id> one of its loans.

import { addressOf } from "../../core/address.js";
import { html } from "../../core/preact.js";
import { Empty } from "../../parts/labels.js";
import { FirstOf, SegmentList } from "../../parts/page.js";
import { mortgageBook, useBookNames } from "../books/book.js";
import { BookPage } from "../books/book-page.js";
import { Credit } from "../credit/credit.js";
import { LoanView } from "./loan.js";
import { Stress } from "./stress.js";
import { Summary } from "./summary.js";

const OWN_PARTS = [
  { name: "credit", label: "Credit", Part: Credit, compares: true },
  { name: "what-if", label: "What if", Part: Stress },
];

export function PortfolioView({ names: [name, loanId] }) {
  const books = useBookNames("mortgage");
  if (name === undefined) {
    return html`
      <${FirstOf} title="Portfolios" ...${books}>
        <${Empty}>No mortgage book has been loaded. <a href=${addressOf(["changes", "add"])}>Add a loan tape</a><//>
      <//>
    `;
  }
  const book = mortgageBook(name);
  if (loanId !== undefined) {
    return html`<${LoanView} book=${book} loanId=${loanId} />`;
  }
  const lists = html`<${SegmentList} label="Book" position=${1} names=${books.names} keeps=${["view"]} />`;
  return html`
    <${BookPage} book=${book} kind="Mortgage book" lists=${lists} Summary=${Summary} ownParts=${OWN_PARTS} />
  `;
}
