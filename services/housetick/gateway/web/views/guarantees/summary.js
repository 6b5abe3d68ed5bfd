// The first part of an equity-release book's view. A loan with no price is never shown as costing nothing.

import { equalTo, filtersOfBand } from "../../core/filters.js";
import { COUNT, changeIn, counted, difference, inWords, PERCENT, SHORT_POUNDS } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useCall, useComparedCall } from "../../core/use-call.js";
import { asAt, Card } from "../../parts/card.js";
import { Headlines } from "../../parts/figures.js";
import { Cautions, Hint, Notice } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";
import { colourOfChange } from "../books/book.js";
import { TapeNotices } from "../books/tapes.js";
import { aboutFooting, hasPrice, ifPriced, WHY_UNPRICED } from "./footing.js";

const SENSITIVITY_LABELS = {
  delta: "House prices up 1%",
  vega: "Volatility up a point",
  rate_sensitivity: "Interest rates up a point",
  deferment_sensitivity: "Deferment rate up a point",
};
const NOTHING_PRICED = "There is no price, and so nothing to change.";

export function Summary({ book }) {
  const call = useCall("GetGuarantees", book.request, { service: book.service });
  const compared = useComparedCall("GetGuarantees", book.request, { service: book.service });
  const about = ({ guarantees }) => [asAt(guarantees.as_at), ...aboutFooting(guarantees.footing)];
  const card = (title, Content, isHalf = true) => html`
    <${Card} key=${title} title=${title} call=${call} about=${about} isHalf=${isHalf}>
      ${({ guarantees }) => html`<${Content} book=${book} figures=${guarantees} compared=${compared} />`}
    <//>
  `;
  const top = card("", Top, false);
  if (!call.data) {
    return [top];
  }
  return [
    top,
    card("Change in cost: sensitivities", Sensitivities),
    card("Change in cost: stresses", Stresses),
    card("By age", Ages),
    card("By LTV", LtvBands),
    card("By region", Regions, false),
  ];
}

function Top({ book, figures: guarantees, compared }) {
  const priced = (field) => (record) => ifPriced(record, field);
  const byCost = book.loans([], { sort: "guarantee_cost:desc" });
  const headlines = [
    {
      label: "Guarantee cost",
      value: priced("guarantee_cost"),
      unit: SHORT_POUNDS,
      href: byCost,
      whyMissing: "No loan has a price",
    },
    { label: "Loan value, net", value: priced("loan_value"), unit: SHORT_POUNDS, href: book.at("cash-flows") },
    { label: "Balance", value: (record) => record.balance, unit: SHORT_POUNDS, href: book.loans([]) },
    { label: "Indexed value", value: priced("indexed_value"), unit: SHORT_POUNDS, href: book.at("cuts") },
    { label: "Loans", value: (record) => record.loans, unit: COUNT, href: book.loans([]) },
  ];
  const unpriced = guarantees.unpriced.filter((reason) => reason.loans > 0);
  return html`
    <${Headlines}
      figures=${headlines}
      record=${guarantees}
      compared=${compared}
      recordIn=${(data) => data.guarantees}
    />
    ${unpriced.map((reason) => html`<${Unpriced} key=${reason.name} book=${book} reason=${reason} />`)}
    <${Cautions} texts=${guarantees.footing.notes} />
    <${TapeNotices} book=${book} />
  `;
}

function Unpriced({ book, reason }) {
  const loans = `${counted(reason.loans, "loan")}, with a balance of ${SHORT_POUNDS.show(reason.balance)}`;
  return html`
    <${Notice} tone="amber">
      ${loans}, ${reason.loans === 1 ? "has" : "have"} no price, because ${WHY_UNPRICED[reason.name]}. Costs and values
      leave out such loans. <a href=${book.loans(equalTo("unpriced", reason.name))}>See the loans</a>
    <//>
  `;
}

function changesTable({ name, heading, rows, href }) {
  const columns = [
    { label: heading, value: (row) => row.label, href },
    {
      label: "Change in cost",
      value: (row) => row.change,
      unit: changeIn(SHORT_POUNDS),
      bar: (row) => colourOfChange(row.change),
    },
  ];
  return html`<${Table} name=${name} columns=${columns} rows=${rows} whenEmpty=${NOTHING_PRICED} />`;
}

/** `figures` are a book's Guarantees, or one loan's GuaranteeFigures. */
export function Sensitivities({ figures }) {
  const rows = Object.entries(SENSITIVITY_LABELS).map(([field, label]) => ({ label, change: figures[field] }));
  return html`
    ${changesTable({ name: "Sensitivities", heading: "Sensitivity", rows: hasPrice(figures) ? rows : [] })}
    <${Hint}>These are to first order.<//>
  `;
}

/** With a `book`, each stress leads to the loans under it. */
export function Stresses({ book, figures }) {
  const rows = figures.stresses.map(({ name, guarantee_cost: cost }) => ({
    name,
    label: inWords(name),
    change: difference(cost, figures.guarantee_cost),
  }));
  const href = book && ((row) => book.loans([], { scenario: row.name, sort: "guarantee_cost:desc" }));
  return changesTable({ name: "Stresses", heading: "Stress", rows: hasPrice(figures) ? rows : [], href });
}

function Ages({ book, figures }) {
  return html`
    <${Groups}
      book=${book}
      heading="Age"
      groups=${figures.ages}
      filtersOf=${filtersOfAges}
      hasUnpriced=${figures.unpriced_loans > 0}
    />
  `;
}

/** A band of ages is called "under 60", "60 to 64" or "90 and over". */
function filtersOfAges(name) {
  const [first, last] = name.match(/\d+/g);
  if (name.startsWith("under")) {
    return [`age < ${first}`];
  }
  return last ? [`age >= ${first}`, `age <= ${last}`] : [`age >= ${first}`];
}

/** A loan with no price is in no band. */
function LtvBands({ book, figures }) {
  const filtersOf = (name) => [...filtersOfBand("ltv_pct", name), "unpriced is missing"];
  return html`
    <${Groups} book=${book} heading="LTV" groups=${figures.ltv_bands} filtersOf=${filtersOf} hasUnpriced=${false} />
  `;
}

function Regions({ book, figures }) {
  const filtersOf = (name) => [equalTo("region", name)];
  return html`
    <${Groups}
      book=${book}
      heading="Region"
      groups=${figures.regions}
      filtersOf=${filtersOf}
      hasUnpriced=${figures.unpriced_loans > 0}
    />
  `;
}

/** Where a group's balance may include loans with no price, its cost as a share of that balance would be too low. */
function Groups({ book, heading, groups, filtersOf, hasUnpriced }) {
  const share = {
    label: "Of balance",
    value: (group) => (group.balance ? (100 * group.guarantee_cost) / group.balance : null),
    unit: PERCENT,
  };
  const columns = [
    { label: heading, value: (group) => group.name, href: (group) => book.loans(filtersOf(group.name)) },
    { label: "Loans", value: (group) => group.loans, unit: COUNT },
    { label: "Balance", value: (group) => group.balance, unit: SHORT_POUNDS },
    { label: "Guarantee cost", value: (group) => ifPriced(group, "guarantee_cost"), unit: SHORT_POUNDS },
    ...(hasUnpriced ? [] : [share]),
  ];
  return html`
    <${Table}
      name="By ${heading}"
      columns=${columns}
      rows=${groups.filter((group) => group.loans > 0)}
      whenEmpty="No loan has a price."
    />
    ${
      hasUnpriced &&
      html`
        <${Hint}>
          The loans and the balance count every loan. The cost counts only those with a price, and is a dash if none has
          one.
        <//>
      `
    }
  `;
}
