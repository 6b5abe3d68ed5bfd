// A mortgage book's payments, expected credit loss and risk-weighted assets, and the loans that each total leaves out.

import { equalTo, filterText } from "../../core/filters.js";
import { COUNT, inWords, SHORT_POUNDS } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useCall, useComparedCall } from "../../core/use-call.js";
import { asAt, Card } from "../../parts/card.js";
import { Cautions, Hint, Notice } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";
import { Capital, FurtherFalls, ValuesDue } from "./capital.js";
import { Losses, Scenarios } from "./losses.js";
import { FixesEnding, Payments, RatesWhatIf } from "./payments.js";

/** By the `figure` of a CreditGap: its label and, where a filter can pick them, the loans that lack something. */
const GAPS = {
  monthly_payments: { label: "Monthly payments", filtersOf: (lacks) => equalTo("payment_lacks", lacks) },
  shock_to_income_pct: {
    label: "Shock as a share of income",
    filtersOf: () => [
      filterText({ column: "payment_shock", operator: "is not missing" }),
      filterText({ column: "shock_to_income_pct", operator: "is missing" }),
    ],
  },
  expected_credit_loss: { label: "Expected credit loss", filtersOf: (lacks) => equalTo("loss_lacks", lacks) },
  risk_weighted_assets: { label: "Risk-weighted assets", filtersOf: (lacks) => equalTo("weight_lacks", lacks) },
};

export function Credit({ book }) {
  const options = { service: book.service };
  const call = useCall("GetCredit", book.request, options);
  const compared = useComparedCall("GetCredit", book.request, options);
  const about = ({ credit }) => [asAt(credit.as_at), `on ${credit.day}`];
  const card = (title, Content, { isHalf = false } = {}) =>
    html`
      <${Card} key=${title ?? "top"} title=${title} call=${call} about=${about} isHalf=${isHalf}>
        ${({ credit }) => html`<${Content} book=${book} credit=${credit} compared=${compared} />`}
      <//>
    `;
  const top = card(null, Top);
  if (!call.data) {
    return [top];
  }
  const hasTerms = call.data.credit.loans_with_terms > 0;
  return [
    top,
    hasTerms && card("Payments", Payments),
    hasTerms && card("Credit losses", Losses, { isHalf: true }),
    card("Capital", Capital, { isHalf: hasTerms }),
    card("What the totals leave out", Gaps),
    hasTerms && card("Fixes ending, by quarter", FixesEnding),
    hasTerms && card("Scenarios", Scenarios),
    hasTerms && html`<${RatesWhatIf} key="what if" book=${book} about=${about} />`,
    card("What a further fall would cost", FurtherFalls),
    card("Homes due a new regulatory value, by quarter", ValuesDue),
  ];
}

function Top({ book, credit }) {
  // The notes have a sentence for each gap, and one for a book with no terms. This view says those in its own way.
  const isSaidElsewhere = (note) =>
    note.startsWith("The book has no loan terms") ||
    credit.gaps.some(({ lacks }) => note.includes(`lack of ${lacks}:`));
  return html`
    <p>These figures have the shape of IFRS 9 and of the PRA's rules, and claim no compliance with either.</p>
    ${credit.loans_with_terms === 0 && html`<${NoTerms} />`}
    <${Cautions} texts=${credit.notes.filter((note) => !isSaidElsewhere(note))} />
    <div class="links">
      <a href=${book.creditLoans([])}>See or download each loan's figures</a>
      <a href=${book.at("compare", { figures: "credit" })}>See why they changed</a>
    </div>
  `;
}

function NoTerms() {
  return html`
    <${Notice} tone="amber">
      <p><strong>This book has no loan terms, so it has risk weights, but no payments or credit losses.</strong></p>
      <p>
        For payments, its tape needs the columns <code>rate_pct</code> and <code>maturity_date</code>. Payment shock
        also needs <code>rate_type</code>, <code>fixed_until</code> and <code>revert_rate_pct</code>, and interest cover
        needs <code>occupancy</code> and <code>monthly_rent</code>. A credit loss needs <code>rate_pct</code>, a
        probability of default such as <code>default_pct</code>, and a scenario that has a weight.
      </p>
    <//>
  `;
}

function Gaps({ book, credit }) {
  const loansOf = ({ figure, lacks }) => GAPS[figure] && book.creditLoans(GAPS[figure].filtersOf(lacks));
  const columns = [
    { label: "Total", value: ({ figure }) => GAPS[figure]?.label ?? inWords(figure) },
    { label: "For lack of", value: (gap) => gap.lacks, wraps: true },
    { label: "Loans", value: (gap) => gap.loans, unit: COUNT, href: loansOf },
    { label: "Balance", value: (gap) => gap.balance, unit: SHORT_POUNDS },
  ];
  return html`
    ${
      credit.gaps.length > 0 &&
      html`<${Hint}>A loan that lacks what a figure needs has no part in that total. It is never taken as zero.<//>`
    }
    <${Table}
      name="What the totals leave out"
      columns=${columns}
      rows=${credit.gaps}
      isInOrder
      whenEmpty="Nothing. Every loan has what its figures need."
    />
  `;
}
