// #/schemes/<name> shows what a shared-ownership home costs its purchaser, and the grant that its landlord needs.

import { addressOf, addressOfSeries } from "../../core/address.js";
import { COUNT, FINE_PERCENT, POUNDS, RATE, unitOfLevels } from "../../core/format.js";
import { periodsInWords } from "../../core/periods.js";
import { html } from "../../core/preact.js";
import { useComparedCall, useLoad } from "../../core/use-call.js";
import { Card } from "../../parts/card.js";
import { Facts, Headlines } from "../../parts/figures.js";
import { Cautions, Empty } from "../../parts/labels.js";
import { FirstOf, Page, SegmentList, useDefinitionNames } from "../../parts/page.js";
import { Table } from "../../parts/table.js";
import { SchemeWhatIf } from "./what-if.js";

const OPTIONS = { service: "ownership" };
const INDEX_LABELS = { price: "House prices", build: "Build costs", land: "Land value" };
const HEADLINES = [
  { label: "Home's value", value: (scheme) => scheme.value, unit: POUNDS },
  { label: "First year's cost", value: (scheme) => scheme.first_year_cost, unit: POUNDS },
  { label: "Income needed", value: (scheme) => scheme.income_needed, unit: POUNDS },
  { label: "Mortgage rate", value: (scheme) => scheme.mortgage_rate_pct, unit: RATE },
  { label: "Borrowing rate", value: (scheme) => scheme.borrowing_rate_pct, unit: RATE },
  { label: "Grant needed", value: (scheme) => scheme.grant_requirement, unit: POUNDS },
];

export function SchemeView({ names: [name] }) {
  const schemes = useDefinitionNames("scheme");
  if (name === undefined) {
    return html`
      <${FirstOf} title="Schemes" ...${schemes}>
        <${Empty}>
          No scheme has been applied. Try <code>housetick apply examples/scheme.toml</code>. Registers of shares are
          under <a href=${addressOf(["registers"])}>Retained shares</a>.
        <//>
      <//>
    `;
  }
  return html`<${Scheme} name=${name} names=${schemes.names} />`;
}

function Scheme({ name, names }) {
  const call = useLoad(["scheme", name], (ask) => loadScheme(ask, name), OPTIONS);
  const compared = useComparedCall("GetScheme", { name }, OPTIONS);
  const about = ({ scheme }) => {
    const periods = periodsInWords(scheme.inputs.map((input) => input.period));
    return ["For one home", periods && `figures of ${periods}`];
  };
  const card = (title, show, isHalf = true) =>
    html`<${Card} key=${title} title=${title} call=${call} about=${about} isHalf=${isHalf}>${show}<//>`;
  const top = ({ scheme }) => html`
    <${Headlines} figures=${HEADLINES} record=${scheme} compared=${compared} recordIn=${(data) => data.scheme} />
    <${Cautions}
      texts=${[...scheme.inputs.map((input) => input.missing), ...scheme.freshness.map((series) => series.note)]}
    />
  `;
  const details = [
    card("The purchaser", (data) => html`<${Facts} name="The purchaser" facts=${purchasersFacts(data)} />`),
    card("The landlord", (data) => html`<${Facts} name="The landlord" facts=${landlordsFacts(data)} />`),
    card("The rates used", (data) => html`<${Rates} ...${data} />`, false),
    card("The indices followed", ({ scheme }) => html`<${Indices} scheme=${scheme} />`, false),
    html`<${SchemeWhatIf} key="what if" name=${name} terms=${call.data?.terms} />`,
  ];
  return html`
    <${Page}
      title=${name}
      kind="Shared-ownership scheme"
      controls=${html`<${SegmentList} label="Scheme" position=${1} names=${names} />`}
    >
      ${card("", top, false)}
      ${call.data && details}
    <//>
  `;
}

/** `terms` is the scheme's definition. */
async function loadScheme(ask, name) {
  const { scheme } = await ask("GetScheme", { name });
  const { body } = await ask("GetDefinition", { kind: "scheme", name });
  return { scheme, terms: JSON.parse(body) };
}

function purchasersFacts({ scheme, terms }) {
  return [
    ["Share bought", terms.share_pct, RATE],
    ["Rent, on the share that is not bought", terms.rent_rate_pct, RATE],
    ["First year's rent", scheme.first_year_rent, POUNDS],
    ["First year's mortgage payments", scheme.mortgage_annuity, POUNDS],
    ["First year's cost", scheme.first_year_cost, POUNDS],
    [`Cost over ${terms.years} years, in today's money`, scheme.total_cost, POUNDS],
    ["Equity at the end", scheme.equity, POUNDS],
    ["Net return", scheme.net_return, POUNDS],
    ["Yearly return on what is paid beyond social rent", scheme.incremental_return_pct, FINE_PERCENT],
  ];
}

function landlordsFacts({ scheme, terms }) {
  const needed = [
    ["Cost of providing the home", scheme.scheme_cost, POUNDS],
    ["Grant needed", scheme.grant_requirement, POUNDS],
  ];
  if (terms.grant_paid == null) {
    return [...needed, ["Grant paid", "The scheme does not say"]];
  }
  return [
    ...needed,
    ["Grant paid", terms.grant_paid, POUNDS],
    ["Grant paid, less that needed", scheme.excess_grant, POUNDS],
    ["Grant paid, of the share that is kept", scheme.funding_ratio_pct, FINE_PERCENT],
    ["Homes", terms.homes, COUNT],
    ["Grant paid, less that needed, on all the homes", scheme.total_excess_grant, POUNDS],
  ];
}

const SERIES_COLUMNS = [
  {
    label: "Follows",
    value: (input) => input.series || "A stated figure",
    href: (input) => input.period && addressOfSeries(input.series),
  },
  { label: "Period", value: (input) => input.period },
];

/** An input holds its series' own figure. The rate that the scheme uses is that figure and a margin. */
function Rates({ scheme, terms }) {
  const rows = scheme.inputs.filter((input) => !(input.name in INDEX_LABELS));
  const columns = [
    { label: "Rate", value: (input) => (input.name === "mortgage" ? "Purchaser's mortgage" : "Landlord's borrowing") },
    { label: "Rate used", value: (input) => scheme[`${input.name}_rate_pct`], unit: RATE },
    { label: "Before the margin", value: (input) => input.value, unit: RATE },
    { label: "Margin", value: (input) => terms[`${input.name}_margin_pct`], unit: RATE, show: RATE.change },
    ...SERIES_COLUMNS,
  ];
  return html`<${Table} name="The rates used" columns=${columns} rows=${rows} isInOrder />`;
}

function Indices({ scheme }) {
  const inItsUnit = (value, input) => unitOfLevels(input.series).show(value);
  const columns = [
    { label: "Index", value: (input) => INDEX_LABELS[input.name] },
    { label: "Latest", value: (input) => input.value, show: inItsUnit, isFigure: true },
    { label: "At the scheme's date", value: (input) => input.base, show: inItsUnit, isFigure: true },
    ...SERIES_COLUMNS,
  ];
  return html`
    <${Table}
      name="The indices followed"
      columns=${columns}
      rows=${scheme.inputs.filter((input) => input.name in INDEX_LABELS)}
      isInOrder
    />
  `;
}
