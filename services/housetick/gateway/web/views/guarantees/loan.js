// One equity-release loan: its guarantee's price, year by year, and how its home was valued.

import { addressWith } from "../../core/address.js";
import { INDEX, listed, POUNDS } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useCall, useComparedCall } from "../../core/use-call.js";
import { Card } from "../../parts/card.js";
import { Headlines } from "../../parts/figures.js";
import { Cautions, Notice } from "../../parts/labels.js";
import { Page, SegmentList } from "../../parts/page.js";
import { LoanSearch } from "../books/book-page.js";
import { HomeWorking } from "../books/working.js";
import { aboutFooting, WHY_UNPRICED } from "./footing.js";
import { Sensitivities, Stresses } from "./summary.js";
import { ExitYears } from "./years.js";

const priced = (field) => (guarantee) => (guarantee.unpriced ? null : guarantee.figures[field]);
const HEADLINES = [
  { label: "Guarantee cost", value: priced("guarantee_cost"), unit: POUNDS },
  { label: "Loan value, net", value: priced("loan_value"), unit: POUNDS },
  { label: "Balance", value: (guarantee) => guarantee.figures.balance, unit: POUNDS },
  { label: "Indexed value", value: priced("indexed_value"), unit: POUNDS },
  { label: "Borrowers' ages", value: (guarantee) => listed(guarantee.ages.map(String)) },
  { label: "Expected years to run", value: (guarantee) => guarantee.expected_exit_years, unit: INDEX },
];

export function GuaranteeOfLoan({ book, loanId, bases }) {
  const request = { ...book.request, loan_id: loanId };
  const call = useCall("ExplainGuarantee", request, { service: book.service });
  const compared = useComparedCall("ExplainGuarantee", request, { service: book.service });
  const card = (title, show, isHalf = false) => html`
    <${Card}
      key=${title}
      title=${title}
      call=${call}
      about=${({ guarantee }) => aboutFooting(guarantee.footing)}
      isHalf=${isHalf}
    >
      ${({ guarantee }) => show(guarantee)}
    <//>
  `;
  const controls = html`
    <${LoanSearch} book=${book} />
    <${SegmentList}
      label="Basis"
      position=${2}
      names=${bases}
      addressFor=${(basis) => addressWith({}, ["guarantees", book.name, basis, loanId])}
    />
  `;
  const details = [
    card("Year by year", ({ years, figures }) => html`<${ExitYears} years=${years} cost=${figures.guarantee_cost} />`),
    card("Change in cost: sensitivities", ({ figures }) => html`<${Sensitivities} figures=${figures} />`, true),
    card("Change in cost: stresses", ({ figures }) => html`<${Stresses} figures=${figures} />`, true),
    card("How the home was valued", ({ working }) => html`<${HomeWorking} working=${working} />`),
  ];
  return html`
    <${Page}
      title="Loan ${loanId}"
      kind=${html`A loan in <a href=${book.at(null)}>${book.name}</a>`}
      controls=${controls} isOfBooks
    >
      ${card("", (guarantee) => html`<${Top} guarantee=${guarantee} compared=${compared} />`)}
      ${call.data && details}
    <//>
  `;
}

function Top({ guarantee, compared }) {
  return html`
    ${
      guarantee.unpriced &&
      html`<${Notice} tone="amber">This loan has no price, because ${WHY_UNPRICED[guarantee.unpriced]}.<//>`
    }
    <${Headlines} figures=${HEADLINES} record=${guarantee} compared=${compared} recordIn=${(data) => data.guarantee} />
    <${Cautions} texts=${guarantee.footing.notes} />
  `;
}
