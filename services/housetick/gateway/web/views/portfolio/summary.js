// The first part of a mortgage book's view: any breach, the headlines, and then what they are made of.

import { setting } from "../../core/address.js";
import { equalTo, filtersOfBand, filterText } from "../../core/filters.js";
import { COUNT, counted, inWords, PERCENT, SHORT_POUNDS } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useLoad } from "../../core/use-call.js";
import { asAt, Card } from "../../parts/card.js";
import { Facts, Headlines } from "../../parts/figures.js";
import { Cautions, Empty, Hint, Notice } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";
import { TapeNotices } from "../books/tapes.js";
import { Breaches, Limits } from "./limits.js";
import { IN_NEGATIVE_EQUITY, ifValued, loadBook, WITH_NO_VALUE, weightedLoss } from "./measures.js";
import { Scenarios } from "./stress.js";
import { Movement, ValueOverTime } from "./value.js";

export function Summary({ book }) {
  const subject = ["book", book.name];
  const load = (ask) => loadBook(ask, book);
  const call = useLoad(subject, load, { service: book.service });
  const compared = useLoad(setting("vs") ? subject : null, load, { service: book.service, at: setting("vs") });
  const about = ({ valuation }) => [asAt(valuation.as_at)];
  const card = (title, Content, isHalf = true) =>
    html`
      <${Card} key=${title} title=${title} call=${call} about=${about} isHalf=${isHalf}>
        ${(data) => html`<${Content} book=${book} ...${data} />`}
      <//>
    `;
  const top = html`
    <${Card} key="top" call=${call} about=${about}>
      ${(data) => html`<${Top} book=${book} figures=${data} compared=${compared} />`}
    <//>
  `;
  if (!call.data) {
    return [top];
  }
  return [
    top,
    card("Limits", Limits, false),
    html`<${ValueOverTime} key="value" book=${book} valuation=${call.data.valuation} />`,
    html`<${Movement} key="movement" book=${book} />`,
    card("Balance by LTV", LtvBands),
    card("Regions", Regions),
    card("Scenarios, each in its worst year", Scenarios, false),
    card("Error bands and referrals", ErrorBands),
    card("Whose prices the homes follow", IndexLevels),
  ];
}

function Top({ book, figures, compared }) {
  const { valuation, risk } = figures;
  const unvalued = valuation.unvalued_loans;
  const loans = `${counted(unvalued, "loan")}, with a balance of ${SHORT_POUNDS.show(valuation.unvalued_balance)}`;
  const haveNoValue = `${loans}, ${unvalued === 1 ? "has" : "have"} no value`;
  const reasons = valuation.unvalued
    .filter((split) => split.loans > 0)
    .map((split) => inWords(split.name).toLowerCase());
  return html`
    <${Breaches} book=${book} limits=${risk.limits} />
    <${Headlines} figures=${headlinesOf(book)} record=${figures} compared=${compared} />
    ${
      compared.error?.isAbsence &&
      html`<${Hint}>If it had another name then, <a href=${book.at("compare")}>Compare</a> still follows it.<//>`
    }
    ${
      unvalued > 0 &&
      html`
        <${Notice} tone="amber">
          ${haveNoValue} (${reasons.join(", ")}). Values, LTVs and losses leave out such
          loans. <a href=${book.loans(WITH_NO_VALUE)}>See the loans</a>
        <//>
      `
    }
    <${Cautions} texts=${valuation.notes} />
    <${TapeNotices} book=${book} />
  `;
}

function headlinesOf(book) {
  const ofValuation = (field) => (record) => ifValued(record.valuation, field);
  const isDue = filterText({ column: "due", operator: "!=", values: ["no"] });
  return [
    { label: "Indexed value", value: ofValuation("indexed_value"), unit: SHORT_POUNDS, href: book.at("cuts") },
    { label: "Balance", value: ({ valuation }) => valuation.balance, unit: SHORT_POUNDS, href: book.loans([]) },
    { label: "Loans", value: ({ valuation }) => valuation.loans, unit: COUNT, href: book.loans([]) },
    {
      label: "Weighted LTV",
      value: ofValuation("weighted_ltv_pct"),
      unit: PERCENT,
      href: book.at("cuts", { by: "ltv_pct" }),
    },
    {
      label: "In negative equity",
      value: ofValuation("negative_equity_loans"),
      unit: COUNT,
      href: book.loans(IN_NEGATIVE_EQUITY),
    },
    {
      label: "Expected loss",
      value: weightedLoss,
      unit: SHORT_POUNDS,
      href: book.at("cuts", { measure: ["loans", "balance", "expected_loss"] }),
      whyMissing: "Needs a weighted scenario, and default rates",
    },
    { label: "Due a revaluation", value: ({ risk }) => risk.due_loans, unit: COUNT, href: book.loans(isDue) },
  ];
}

/** The columns that a table of Splits starts with. Each leads to the loans that `filtersOf` a split picks. */
function splitColumns(book, { label, filtersOf, nameOf = (split) => split.name, bar = true }) {
  return [
    { label, value: nameOf, href: (split) => book.loans(filtersOf(split)), isUnbroken: true },
    { label: "Loans", value: (split) => split.loans, unit: COUNT },
    { label: "Balance", value: (split) => split.balance, unit: SHORT_POUNDS, bar },
  ];
}

function LtvBands({ book, valuation }) {
  const isAllUnderWater = (band) => band.loans > 0 && band.negative_equity_loans === band.loans;
  const columns = splitColumns(book, {
    label: "LTV",
    filtersOf: (band) => filtersOfBand("ltv_pct", band.name),
    bar: (band) => (isAllUnderWater(band) ? "red" : "accent"),
  });
  const rows = ifValued(valuation, "indexed_value") === null ? [] : valuation.ltv_bands;
  return html`
    <${Table}
      name="Balance by LTV"
      columns=${columns}
      rows=${rows}
      isInOrder
      whenEmpty="No loan has a value, and so none has an LTV."
    />
  `;
}

function Regions({ book, valuation }) {
  const filtersOf = (region) => [equalTo("region", region.name)];
  const columns = [
    ...splitColumns(book, { label: "Region", filtersOf, bar: false }),
    { label: "LTV", value: (region) => region.weighted_ltv_pct, unit: PERCENT },
    {
      label: "In negative equity",
      value: (region) => ifValued(region, "negative_equity_loans"),
      unit: COUNT,
      href: (region) => region.negative_equity_loans > 0 && book.loans([...filtersOf(region), IN_NEGATIVE_EQUITY]),
    },
  ];
  const rows = valuation.regions
    .filter((region) => region.loans > 0)
    .toSorted((one, other) => other.balance - one.balance);
  return html`<${Table} name="Regions" columns=${columns} rows=${rows} rowKey=${(region) => region.name} />`;
}

function IndexLevels({ book, valuation }) {
  const columns = splitColumns(book, {
    label: "Level of the index",
    nameOf: (level) => inWords(level.name).replace("kingdom", "Kingdom"),
    filtersOf: (level) => [equalTo("index_level", level.name)],
  });
  const rows = [...valuation.index_levels, ...valuation.unvalued].filter((level) => level.loans > 0);
  return html`
    <${Hint}>A home follows its district's prices where it can, and otherwise those of a wider area.<//>
    <${Table} name="Levels of the index" columns=${columns} rows=${rows} isInOrder />
  `;
}

function ErrorBands({ book, risk: { bands }, valuation }) {
  if (!bands) {
    return html`
      <${Empty}>
        This book has no calibration, so no loan has been tested for referral. Try <code>housetick apply
        examples/error-bands.toml</code>.
      <//>
    `;
  }
  if (ifValued(valuation, "indexed_value") === null) {
    return html`<${Empty}>No loan has a value, so none has been tested for referral.<//>`;
  }
  const range = (low, high) => `${SHORT_POUNDS.show(low)} to ${SHORT_POUNDS.show(high)}`;
  const facts = [
    ["Calibration", bands.calibration],
    ["Loans referred for a valuation", bands.referred_loans, COUNT],
    ["Their balance", bands.referred_balance, SHORT_POUNDS],
    ["The homes' 68% bands, added up", range(bands.low_68, bands.high_68)],
    ["The homes' 95% bands, added up", range(bands.low_95, bands.high_95)],
  ];
  return html`
    <${Facts} name="Error bands" facts=${facts} />
    <${Hint}>
      Homes' errors partly cancel, so the total is far surer than these
      sums. <a href=${book.loans(equalTo("referred", "yes"))}>See the referred loans</a>
    <//>
  `;
}
