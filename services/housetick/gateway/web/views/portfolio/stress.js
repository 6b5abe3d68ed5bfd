// A book under its scenarios, under one that the reader supposes, and the falls in prices that would break its limits.

import { COUNT, FINE_PERCENT, PERCENT, PLAIN, POUNDS, RATE, SHORT_POUNDS } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useLoad } from "../../core/use-call.js";
import { asAt, Card } from "../../parts/card.js";
import { SideBySide } from "../../parts/figures.js";
import { inside, settingsOf } from "../../parts/form.js";
import { Cautions, Hint } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";
import { RANGES, WhatIfCard } from "../../parts/what-if.js";
import { IN_NEGATIVE_EQUITY, ifBookValued, ifValued, loadBook, lossIn } from "./measures.js";

const TYPES = ["detached", "semi-detached", "terraced", "flat"];
/** These fields say how prices move. The others are the terms of a sale, and apply to the real figures too. */
const SHOCK_FIELDS = ["shock_pct", "region", "property_type"];

export function Stress({ book }) {
  const call = useLoad(["book", book.name], (ask) => loadBook(ask, book), { service: book.service });
  const breaking = useLoad(["breaking points", book.name], (ask) => loadBreakingPoints(ask, book), {
    service: book.service,
    isCostly: true,
  });
  const about = ({ valuation }) => [asAt(valuation.as_at)];
  return html`
    <${WhatIf} book=${book} regions=${call.data?.valuation.regions ?? []} />
    <${Card} title="Scenarios, year by year" call=${call} about=${about}>
      ${(data) => html`<${ScenarioYears} ...${data} />`}
    <//>
    <${Card} title="The fall in prices that would break each limit" call=${breaking}>
      ${(limits) => html`<${BreakingPoints} limits=${limits} />`}
    <//>
  `;
}

function WhatIf({ book, regions }) {
  const regionNames = regions.filter((region) => region.loans > 0 && region.name !== "Unknown").map(({ name }) => name);
  const fields = [
    { name: "shock_pct", label: "Change in prices, %", placeholder: "-20", required: true, ...RANGES.change },
    { name: "region", label: "In", options: [["", "Every region"], ...regionNames] },
    { name: "property_type", label: "For", options: [["", "Every type of home"], ...TYPES] },
    { name: "sale_discount_pct", label: "Discount on a sale, %", placeholder: "0", ...RANGES.share },
    { name: "sale_costs_pct", label: "Costs of a sale, %", placeholder: "0", ...RANGES.share },
    { name: "default_pct", label: "Default rate, %", placeholder: "The tape's", ...RANGES.share },
  ];
  const supposed = settingsOf(fields);
  const call = useLoad(supposed && ["what if", book.name, supposed], (ask) => loadWhatIf(ask, book, supposed), {
    service: book.service,
  });
  const hint =
    "Suppose a change in house prices from today's. The terms of a sale apply to both columns, " +
    "and the default rate only to loans that have none of their own.";
  return html`
    <${WhatIfCard} hint=${hint} fields=${fields} call=${call} about=${({ real }) => [asAt(real.valuation.as_at)]}>
      ${(data) => html`<${WhatIfFigures} ...${data} />`}
    <//>
  `;
}

async function loadWhatIf(ask, book, given) {
  const terms = Object.fromEntries(Object.entries(given).filter(([name]) => !SHOCK_FIELDS.includes(name)));
  const shock = JSON.stringify({
    region: given.region,
    property_type: given.property_type,
    shock_pct: given.shock_pct ?? 0,
  });
  const run = (scenario) =>
    ask("RunScenario", { ...book.request, ...inside("scenario", { ...terms, shock_pct: 0, ...scenario }) });
  const [real, supposed] = await Promise.all([run({}), run({ shocks: shock })]);
  return { real, supposed };
}

function WhatIfFigures({ real, supposed }) {
  const ofValuation = (field) => (whatIf) => ifValued(whatIf.valuation, field);
  const figures = [
    { label: "Indexed value", value: ofValuation("indexed_value"), unit: POUNDS },
    { label: "Weighted LTV", value: ofValuation("weighted_ltv_pct"), unit: FINE_PERCENT },
    { label: "Loans in negative equity", value: ofValuation("negative_equity_loans"), unit: COUNT },
    { label: "Balance in negative equity", value: ofValuation("negative_equity_balance"), unit: POUNDS },
    {
      label: "Shortfall if every home were sold",
      value: ({ result, valuation }) => ifBookValued(result.worst, "sale_shortfall", valuation),
      unit: POUNDS,
    },
    { label: "Expected loss", value: ({ result, valuation }) => lossIn(result.worst, valuation), unit: POUNDS },
  ];
  const bands = real.valuation.ltv_bands.map(({ name }, position) => ({
    label: `Balance at an LTV of ${name}`,
    value: ({ valuation }) => ifBookValued(valuation.ltv_bands[position], "balance", valuation),
    unit: POUNDS,
  }));
  const { balance_without_default: withoutDefault } = supposed.result.worst;
  const { unvalued_balance: unvalued } = supposed.valuation;
  const cautions = [
    withoutDefault > 0 &&
      `Loans of ${POUNDS.show(withoutDefault)} have no probability of default, and so no expected loss. ` +
        "Give a default rate to include them.",
    unvalued > 0 && `Loans of ${POUNDS.show(unvalued)} have no value, and are left out.`,
  ];
  return html`
    <${SideBySide}
      name="What if"
      headings=${["At today's prices", "What if"]}
      figures=${[...figures, ...bands]}
      real=${real}
      supposed=${supposed}
    />
    <${Hint}>
      Both losses are on the terms that you gave. The summary's expected loss is another figure, which is weighted over
      the book's scenarios.
    <//>
    <${Cautions} texts=${cautions} />
  `;
}

/** The columns for a row that has a StressedYear, which `yearOf` finds. */
function stressColumns(yearOf, valuation) {
  const figure = (field) => (row) => ifBookValued(yearOf(row), field, valuation);
  return [
    { label: "Indexed value", value: figure("indexed_value"), unit: SHORT_POUNDS },
    { label: "Weighted LTV", value: figure("weighted_ltv_pct"), unit: PERCENT },
    { label: "In negative equity", value: figure("negative_equity_loans"), unit: COUNT },
    { label: "Shortfall on a sale", value: figure("sale_shortfall"), unit: SHORT_POUNDS },
    { label: "Expected loss", value: (row) => lossIn(yearOf(row), valuation), unit: SHORT_POUNDS },
  ];
}

const NO_SCENARIOS = html`
  No scenario has been applied. Try <code>housetick apply boe</code>, or suppose one under “What if”.
`;

export function Scenarios({ book, risk, valuation }) {
  const loansOf = {
    "In negative equity": ({ name }) => book.loans(IN_NEGATIVE_EQUITY, { scenario: name }),
    "Shortfall on a sale": ({ name }) =>
      book.loans("sale_shortfall > 0", { scenario: name, sort: "sale_shortfall:desc" }),
    "Expected loss": ({ name }) => book.loans("expected_loss > 0", { scenario: name, sort: "expected_loss:desc" }),
  };
  const columns = [
    { label: "Scenario", value: ({ name }) => name, href: ({ name }) => book.at("cuts", { scenario: name }) },
    { label: "Weight", value: (scenario) => scenario.weight_pct, unit: RATE },
    ...stressColumns((scenario) => scenario.worst, valuation).map((column) => ({
      ...column,
      href: loansOf[column.label],
    })),
  ];
  return html`
    <${Table} name="Scenarios" columns=${columns} rows=${risk.scenarios} whenEmpty=${NO_SCENARIOS} />
    <${Cautions} texts=${risk.notes.filter((note) => !valuation.notes.includes(note))} />
  `;
}

function ScenarioYears({ risk, valuation }) {
  const rows = risk.scenarios.flatMap(({ name, years }) => years.map((year) => ({ name, year })));
  const columns = [
    { label: "Scenario", value: (row) => row.name },
    { label: "Year", value: (row) => row.year.year, unit: PLAIN, show: (year) => year || "At once" },
    ...stressColumns((row) => row.year, valuation),
  ];
  return html`
    <${Table} name="Scenarios by year" columns=${columns} rows=${rows} isInOrder whenEmpty=${NO_SCENARIOS} />
  `;
}

/** Gives each LimitStatus with the fields of its BreakingPoint. */
async function loadBreakingPoints(ask, book) {
  const [{ limits }, { risk }] = await Promise.all([
    ask("FindBreakingPoints", book.request),
    ask("GetRisk", book.request),
  ]);
  return limits.map((point) => ({ ...risk.limits.find(({ name }) => name === point.name), ...point }));
}

function BreakingPoints({ limits }) {
  const columnFor = (level) => ({
    label: `To ${level}`,
    value: (limit) => limit[`${level}_fall_pct`],
    show: (fall, limit) => fallInWords(fall, limit, level),
    isFigure: true,
  });
  const columns = [{ label: "Limit", value: (limit) => limit.name }, columnFor("amber"), columnFor("red")];
  return html`
    <${Hint}>Each is the least fall in every price, from today's, that takes the limit past that level.<//>
    <${Table} name="Breaking points" columns=${columns} rows=${limits} whenEmpty="No limits have been set." />
    <${Cautions} texts=${limits.map((limit) => limit.note && `${limit.name}: ${limit.note}`)} />
  `;
}

/** A limit that prices do not move has no breaking point, even if it is in breach. */
function fallInWords(fall, limit, level) {
  if (limit.value_pct > limit[`${level}_pct`]) {
    return "Past it now";
  }
  const isMeasured = limit.value_pct != null && !limit.note;
  return fall == null && isMeasured ? "No fall would" : FINE_PERCENT.show(fall);
}
