// #/guarantees/<portfolio>/<basis> shows the cost of an equity-release book's no-negative-equity guarantees (NNEG).
// A basis is a named set of assumptions to price them on. A loan's id may follow it in the address.

import { addressOf, addressWith } from "../../core/address.js";
import { html } from "../../core/preact.js";
import { Empty } from "../../parts/labels.js";
import { FirstOf, SegmentList, useDefinitionNames } from "../../parts/page.js";
import { equityReleaseBook, useBookNames } from "../books/book.js";
import { BookPage } from "../books/book-page.js";
import { TapeNotices } from "../books/tapes.js";
import { CashFlows } from "./cash-flows.js";
import { NoBasis } from "./footing.js";
import { GuaranteeOfLoan } from "./loan.js";
import { Summary } from "./summary.js";

const OWN_PARTS = [{ name: "cash-flows", label: "Cash flows", Part: CashFlows }];

export function GuaranteesView({ names: [name, basis, loanId] }) {
  const books = useBookNames("equity-release");
  const bases = useDefinitionNames("basis");
  if (name === undefined) {
    return html`
      <${FirstOf} title="Guarantees" ...${books}>
        <${Empty}>
          No equity-release book has been loaded. <a href=${addressOf(["changes", "add"])}>Add a loan tape</a>, or price
          a new loan from <a href=${addressOf(["new-loans"])}>the rate card</a>.
        <//>
      <//>
    `;
  }
  if (basis === undefined) {
    return html`
      <${FirstOf} title=${name} ...${bases}><${NoBasis} /><${TapeNotices} book=${equityReleaseBook(name)} /><//>
    `;
  }
  const book = equityReleaseBook(name, basis);
  if (loanId !== undefined) {
    return html`<${GuaranteeOfLoan} book=${book} loanId=${loanId} bases=${bases.names} />`;
  }
  const lists = html`
    <${SegmentList} label="Book" position=${1} names=${books.names} keeps=${["view"]} />
    <${SegmentList}
      label="Basis"
      position=${2}
      names=${bases.names}
      addressFor=${(other) => addressWith({ scenario: null }, ["guarantees", name, other])}
    />
  `;
  return html`
    <${BookPage} book=${book} kind="Equity-release book" lists=${lists} Summary=${Summary} ownParts=${OWN_PARTS} />
  `;
}
