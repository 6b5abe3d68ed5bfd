// The loans that pass some filters.
// The settings are `where`, `scenario`, `sort`, `top` and, for mortgages, `limit` and `figures`.

import { addressWith, redirectTo, setting, settingList } from "../../core/address.js";
import { filterText } from "../../core/filters.js";
import { counted, FINE_PERCENT, inWords, PERCENT, PLAIN, POUNDS, TEXT } from "../../core/format.js";
import { html, useEffect } from "../../core/preact.js";
import { fileNameOf, saveDownload } from "../../core/saving.js";
import { useCall, useLoad } from "../../core/use-call.js";
import { useTask } from "../../core/use-task.js";
import { Card } from "../../parts/card.js";
import { SettingList } from "../../parts/form.js";
import { Cautions, Hint, TaskState } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";
import { ownLabel, showsCredit, useColumns } from "./book.js";
import { FiguresList, FilterEditor, ScenarioList } from "./filter-editor.js";
import { aboutSlice } from "./slice-table.js";

const USUAL_SORT = "balance:desc";
const LENGTHS = ["50", "250", "1000"];

const MORTGAGE_COLUMNS = [
  { label: "Balance", field: "balance", unit: POUNDS },
  { label: "Indexed value", field: "indexed_value", unit: POUNDS },
  { label: "LTV", field: "ltv_pct", unit: FINE_PERCENT },
  { label: "Last valuation", field: "valuation", unit: POUNDS },
  { label: "Valued on", field: "valuation_date" },
  { label: "Postcode", field: "postcode" },
  { label: "Region", field: "region" },
  { label: "Type", field: "property_type" },
];
const SCENARIO_COLUMNS = [
  { label: "Shortfall on a sale", field: "sale_shortfall", unit: POUNDS },
  { label: "Expected loss", field: "expected_loss", unit: POUNDS },
];
const CREDIT_COLUMNS = [
  { label: "Balance", field: "balance", unit: POUNDS },
  { label: "Rate now", field: "current_rate_pct", unit: FINE_PERCENT },
  { label: "Monthly payment", field: "monthly_payment", unit: POUNDS },
  { label: "Fix ends", field: "fix_ends", isUnbroken: true },
  { label: "Payment shock", field: "payment_shock", unit: POUNDS },
  { label: "Shock to income", field: "shock_to_income_pct", unit: PERCENT },
  { label: "Interest cover", field: "interest_cover_pct", unit: PERCENT },
  { label: "Stage", field: "stage", unit: PLAIN },
  { label: "Expected credit loss", field: "expected_credit_loss", unit: POUNDS },
  { label: "Risk weight", field: "risk_weight_pct", unit: PERCENT },
  { label: "Risk-weighted assets", field: "risk_weighted_assets", unit: POUNDS },
  { label: "Regulatory value", field: "regulatory_value", unit: POUNDS },
  { label: "New value due", field: "new_value_due", isUnbroken: true },
  { label: "Fall to a new value", field: "fall_to_trigger_pct", unit: FINE_PERCENT },
];
const EQUITY_RELEASE_COLUMNS = [
  { label: "Balance", field: "balance", unit: POUNDS },
  { label: "Indexed value", field: "indexed_value", unit: POUNDS },
  { label: "LTV", field: "ltv_pct", unit: FINE_PERCENT },
  { label: "Guarantee cost", field: "guarantee_cost", unit: POUNDS },
  { label: "Loan value, net", field: "loan_value", unit: POUNDS },
  { label: "Age", field: "age", unit: PLAIN },
  { label: "Region", field: "region" },
];
const WHY_UNPRICED = {
  label: "Why there is no price",
  field: "unpriced",
  show: (why) => TEXT.show(why && inWords(why)),
};

export function Loans({ book }) {
  return setting("limit") ? html`<${LoansOfLimit} book=${book} />` : html`<${FilteredLoans} book=${book} />`;
}

/** Only the gateway knows a limit's filter. Once it has come, it takes the limit's place in the address. */
function LoansOfLimit({ book }) {
  const limit = setting("limit");
  const call = useCall("GetLimitFilter", { ...book.request, limit }, { service: book.service });
  useEffect(() => {
    if (call.data) {
      redirectTo(addressWith({ limit: null, where: call.data.where.map(filterText), scenario: call.data.scenario }));
    }
  }, [call.data]);
  return html`<${Card} title="The loans that count against “${limit}”" call=${call}>${() => null}<//>`;
}

function FilteredLoans({ book }) {
  const query = {
    where: settingList("where"),
    sort: setting("sort") || USUAL_SORT,
    top: setting("top") || LENGTHS[0],
    scenario: setting("scenario"),
    isOfCredit: showsCredit(book),
  };
  const catalogue = useColumns(book, query.scenario).data;
  const call = useLoad(["loans", book.request, query], (ask) => loadLoans(ask, book, query), { service: book.service });
  const controls = html`
    <${FilterEditor} book=${book} catalogue=${catalogue} />
    <div class="controls">
      <${FiguresList} book=${book} />
      <${ScenarioList} book=${book} />
      <${SettingList} name="top" label="Loans to list" options=${LENGTHS} usual=${LENGTHS[0]} />
    </div>
  `;
  return html`
    <${Card} title="Loans" call=${call} controls=${controls} about=${({ slice }) => aboutSlice(slice)}>
      ${(data) => html`<${LoanList} book=${book} query=${query} version=${call.version} ...${data} />`}
    <//>
  `;
}

async function loadLoans(ask, book, { where, sort, top, scenario, isOfCredit }) {
  const listing = { ...book.request, "query.where": where, "query.sort": sort, "query.top": top };
  const [{ slice }, { replies }] = await Promise.all([
    ask("GetSlice", { ...book.request, scenario, "query.where": where, "query.measures": ["loans", "balance"] }),
    book.isMortgage
      ? ask(isOfCredit ? "StreamLoanCredit" : "StreamLoans", { ...listing, scenario })
      : ask("StreamGuarantees", { ...listing, stress: scenario }),
  ]);
  return { slice, loans: replies.flatMap((reply) => reply.loans) };
}

function LoanList({ book, query, version, slice, loans }) {
  const task = useTask();
  const [count, balance] = slice.total.figures.map((figure) => figure.value);
  const { where, sort, scenario, isOfCredit } = query;
  const saveAll = (signal) =>
    saveDownload("loans", {
      portfolio: book.name,
      format: "csv",
      query: { version, where, sort, scenario, basis: book.basis, credit: isOfCredit },
      fileName: fileNameOf([book.name, book.basis, "all loans", isOfCredit ? "credit" : "", scenario, "at", version]),
      signal,
    });
  const tools = html`
    <button class="plain" disabled=${task.isRunning} onClick=${() => task.run(saveAll)}>
      Download all ${counted(count, "loan")}, with every ${isOfCredit ? "credit figure" : "column"}
    </button>
  `;
  const shown = loans.length < count ? ` The first ${counted(loans.length, "is", "are")} listed.` : "";
  return html`
    <p class="count">
      <strong>${counted(count, "loan")}</strong>, with a balance of <strong>${POUNDS.show(balance)}</strong>.${shown}
    </p>
    ${
      query.scenario &&
      html`<${Hint}>The figures, and the filters, go by each loan as it would be under “${query.scenario}”.<//>`
    }
    <${Cautions} texts=${slice.notes} />
    <${Table}
      name="Loans"
      columns=${columnsOf(book, loans, query)}
      rows=${loans}
      rowKey=${(loan) => loan.loan_id}
      sortSetting="sort"
      usualSort=${USUAL_SORT}
      isSortedElsewhere
      tools=${tools}
      saveLabel="Download those listed"
      whenEmpty="There are no loans to list."
    />
    <${TaskState} task=${task} doing="Writing the file." />
  `;
}

function resultColumns(book, loans, query) {
  if (!book.isMortgage) {
    return loans.some((loan) => loan.unpriced) ? [...EQUITY_RELEASE_COLUMNS, WHY_UNPRICED] : EQUITY_RELEASE_COLUMNS;
  }
  if (query.isOfCredit) {
    return CREDIT_COLUMNS;
  }
  return query.scenario ? MORTGAGE_COLUMNS.toSpliced(3, 0, ...SCENARIO_COLUMNS) : MORTGAGE_COLUMNS;
}

function columnsOf(book, loans, query) {
  const results = resultColumns(book, loans, query);
  const labels = ["Loan", ...results.map(({ label }) => label)];
  const own = (loans[0]?.own ?? []).map(({ column }, position) => ({
    label: ownLabel(column, labels),
    // This name means the lender's column, even if one of housetick's results has the same heading.
    sortKey: `tape.${column}`,
    value: (loan) => ownValue(loan.own[position]),
    unit: loans.some((loan) => loan.own[position].number != null) ? PLAIN : TEXT,
  }));
  return [
    {
      label: "Loan",
      sortKey: "loan_id",
      value: (loan) => loan.loan_id,
      href: (loan) => book.loan(loan.loan_id),
      isUnbroken: true,
    },
    ...results.map(({ field, ...column }) => ({ ...column, sortKey: field, value: (loan) => loan[field] })),
    ...own,
  ];
}

/** Gives what an OwnValue holds, or null. */
export function ownValue({ text, number, day }) {
  return text ?? number ?? day;
}
