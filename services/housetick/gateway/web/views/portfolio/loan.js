// One mortgage: its figures, how its home was valued, what else is known of it, and its credit figures.

import { equalTo } from "../../core/filters.js";
import { FINE_PERCENT, inWords, POUNDS, RATE } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useCall, useComparedCall } from "../../core/use-call.js";
import { asAt, Card } from "../../parts/card.js";
import { Facts, Headlines } from "../../parts/figures.js";
import { Notice } from "../../parts/labels.js";
import { Page } from "../../parts/page.js";
import { ownLabel } from "../books/book.js";
import { LoanSearch } from "../books/book-page.js";
import { ownValue } from "../books/loans.js";
import { HomeWorking } from "../books/working.js";
import { CreditOfLoan } from "../credit/loan.js";

const HEADLINES = [
  { label: "Indexed value", value: (loan) => loan.indexed_value, unit: POUNDS },
  { label: "Balance", value: (loan) => loan.balance, unit: POUNDS },
  { label: "LTV", value: (loan) => loan.ltv_pct, unit: FINE_PERCENT },
  { label: "Last valuation", value: (loan) => loan.valuation, unit: POUNDS },
];

export function LoanView({ book, loanId }) {
  const options = { service: book.service };
  const request = { ...book.request, loan_id: loanId };
  const call = useCall("GetLoan", request, options);
  const compared = useComparedCall("GetLoan", request, options);
  const valuation = useCall("GetValuation", book.request, options).data?.valuation;
  const about = ({ version }) => [valuation?.version === version && asAt(valuation.as_at)];
  const kind = html`A loan in <a href=${book.at(null)}>${book.name}</a>`;
  return html`
    <${Page} title="Loan ${loanId}" kind=${kind} isOfBooks controls=${html`<${LoanSearch} book=${book} />`}>
      <${Card} call=${call} about=${about}>
        ${({ loan }) => html`
          <${LoanNotices} book=${book} loan=${loan} />
          <${Headlines} figures=${HEADLINES} record=${loan} compared=${compared} recordIn=${(data) => data.loan} />
        `}
      <//>
      ${
        call.data &&
        html`
          <${Card} title="The working" call=${call} about=${about} isHalf>
            ${({ loan, working }) => html`<${HomeWorking} working=${working} conclusion=${conclusionOf(loan)} />`}
          <//>
          <${Card} title="The loan and its home" call=${call} about=${about} isHalf>
            ${({ loan }) => html`<${Facts} name="The loan and its home" facts=${factsOf(loan)} />`}
          <//>
          <${CreditOfLoan} book=${book} loanId=${loanId} about=${about} />
        `
      }
    <//>
  `;
}

function LoanNotices({ book, loan }) {
  const isOwedMore = loan.secured > loan.balance;
  const owned =
    loan.share_pct < 100
      ? `the ${RATE.show(loan.share_pct)} of the home that the borrower owns`
      : "the home's indexed value";
  return html`
    ${
      loan.ltv_pct > 100 &&
      html`
        <${Notice} tone="red">
          <strong>This loan is in negative equity.</strong> The ${POUNDS.show(loan.secured)} that is secured on the home
          is more than ${owned}.
        <//>
      `
    }
    ${
      loan.indexed_value == null &&
      html`
        <${Notice} tone="amber">
          This home has no value (${inWords(loan.index_level).toLowerCase()}), so the loan has no LTV.
        <//>
      `
    }
    ${
      isOwedMore &&
      html`
        <${Notice}>
          The LTV counts all ${POUNDS.show(loan.secured)} that is secured on this
          home. ${loan.home_id && html`<a href=${book.loans(equalTo("home_id", loan.home_id))}>See its parts</a>`}
        <//>
      `
    }
  `;
}

function conclusionOf(loan) {
  return (
    loan.indexed_value != null &&
    `So the valuation of ${POUNDS.show(loan.valuation)} becomes ${POUNDS.show(loan.indexed_value)}.`
  );
}

function factsOf(loan) {
  const untested =
    loan.indexed_value == null ? "Not tested: the home has no value" : "Not tested: the book has no calibration";
  const band = (low, high) => (low == null ? null : `${POUNDS.show(low)} to ${POUNDS.show(high)}`);
  const referral = loan.referred ? "Yes" : "No";
  const facts = [
    ["Postcode", loan.postcode],
    ["Check of the postcode", inWords(loan.postcode_check)],
    ["Type", inWords(loan.property_type)],
    ["Region", loan.region],
    ["Valued on", loan.valuation_date],
    ["Share owned", loan.share_pct, RATE],
    ["Revaluation due", loan.due === "no" ? "No" : `Yes, by ${loan.due}`],
    ["Referred", loan.referred == null ? untested : referral],
    ["68% band", band(loan.low_68, loan.high_68)],
    ["95% band", band(loan.low_95, loan.high_95)],
    ...(loan.bands_doubtful ? [["The bands", "Doubtful: the valuation is from before 2000"]] : []),
  ];
  const labels = facts.map(([label]) => label);
  return [...facts, ...loan.own.map((own) => [ownLabel(own.column, labels), ownValue(own)])];
}
