// Why a book's measures moved between two versions.
// The settings are `vs`, `measure`, `by`, `scenario` and, for mortgages, `figures`.

import { addressWith, goTo, setting } from "../../core/address.js";
import { filtersOfBand, filtersOfGroup } from "../../core/filters.js";
import { COUNT, changeIn, difference, POUNDS, unitOfMeasure } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useCall } from "../../core/use-call.js";
import { Card } from "../../parts/card.js";
import { SettingList } from "../../parts/form.js";
import { Cautions, Hint } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";
import { colourOfChange, showsCredit, useColumns } from "./book.js";
import { GroupingFields } from "./cuts.js";
import { FiguresList, ScenarioList } from "./filter-editor.js";
import { NOT_GIVEN } from "./slice-table.js";
import { NothingBeforeOldTape, useNeedsAStart } from "./tapes.js";

/** A bridge follows these only when it is asked to, because they take it through more steps. */
const CREDIT_MEASURES = [
  "balance",
  "monthly_payments",
  "weighted_rate_pct",
  "payment_shock",
  "expected_credit_loss",
  "loss_coverage_pct",
  "regulatory_value",
  "risk_weighted_assets",
  "risk_weight_pct",
  "capital",
];
/** The steps are those of the first of these that a bridge has, until the reader chooses. */
const USUAL_MEASURES = ["weighted_ltv_pct", "guarantee_cost", "risk_weighted_assets"];

export function Compare({ book }) {
  const by = setting("by");
  const options = { service: book.service, isCostly: true };
  const ends = { ...book.request, from_version: setting("vs") };
  const scenario = setting("scenario");
  const columns = useColumns(book);
  const catalogue = columns.data;
  const measures = showsCredit(book) ? creditMeasures(columns, scenario) : [];
  const request = measures && { ...ends, "query.by": by, "query.scenario": scenario, "query.measures": measures };
  const call = useCall("GetBridge", request, options);
  const showsBands = book.isMortgage && !showsCredit(book);
  const movement = useCall("ExplainMovement", showsBands ? ends : null, options);
  const needsAStart = useNeedsAStart(book, call);
  if (needsAStart) {
    return html`<${Card} title="What changed"><${NothingBeforeOldTape} /><//>`;
  }
  const controls = html`
    ${
      !setting("vs") &&
      html`
        <${Hint}>
          This is since the last close or, with none, since the book last moved. Choose another start under “Compare
          with”.
        <//>
      `
    }
    <div class="controls">
      <${FiguresList} book=${book} />
      ${
        catalogue &&
        html`
          <${GroupingFields}
            label="Cut by"
            text=${by}
            catalogue=${catalogue}
            isOptional
            onText=${(text) => goTo(addressWith({ by: text }))}
          />
        `
      }
      <${ScenarioList} book=${book} mortgageLabel="Scenario of the expected loss" />
    </div>
  `;
  // A scenario gives a mortgage bridge its expected loss, and stresses nothing else.
  const stressed = book.isMortgage ? "Only the expected loss is" : "Priced";
  const about = ({ bridge }) => [bridge.scenario && `${stressed} under ${bridge.scenario}`];
  return html`
    <${Card} title="What changed" call=${call} controls=${controls} about=${about}>
      ${({ bridge }) => html`<${Totals} bridge=${bridge} />`}
    <//>
    ${
      call.data &&
      html`
        <${Card} title="Why it changed" call=${call} about=${about}>
          ${({ bridge }) => html`<${Steps} book=${book} bridge=${bridge} by=${by} />`}
        <//>
      `
    }
    ${
      call.data &&
      showsBands &&
      html`
        <${Card} title="Loans that changed their LTV band" call=${movement}>
          ${({ movement: { migrations } }) => html`<${Migrations} book=${book} migrations=${migrations} />`}
        <//>
      `
    }
  `;
}

/** A credit loss needs a scenario, or some that have weights. Gives null until the call for the `columns` says. */
function creditMeasures(columns, scenario) {
  if (scenario || columns.error) {
    return CREDIT_MEASURES;
  }
  const offered = columns.data?.measures.map(({ name }) => name);
  return offered ? CREDIT_MEASURES.filter((name) => offered.includes(name)) : null;
}

/** Names a BridgeEnd, as in "Close 2026-11, as at 2026-09". */
function endInWords(end) {
  const moment = end.close ? `Close ${end.close}` : `Version ${end.version}`;
  return [moment, end.as_at ? `as at ${end.as_at}` : "with no house prices", end.basis && `priced on ${end.day}`]
    .filter(Boolean)
    .join(", ");
}

function Totals({ bridge }) {
  const inItsUnit = (value, row) => unitOfMeasure(row.measure).show(value);
  const columns = [
    { label: "Measure", value: (row) => row.measure.label, href: (row) => addressWith({ measure: row.measure.name }) },
    { label: endInWords(bridge.opening), value: (row) => row.opening, show: inItsUnit, isFigure: true },
    { label: endInWords(bridge.closing), value: (row) => row.closing, show: inItsUnit, isFigure: true },
    {
      label: "Change",
      value: (row) => difference(row.closing, row.opening),
      show: (change, row) => unitOfMeasure(row.measure).change(change),
      isFigure: true,
    },
  ];
  return html`
    <${Table} name="What changed" columns=${columns} rows=${bridge.total} isInOrder />
    <${Cautions} texts=${bridge.notes} />
  `;
}

function Steps({ book, bridge, by }) {
  const names = bridge.total.map(({ measure }) => measure.name);
  const usual = [...USUAL_MEASURES, ...names].find((name) => names.includes(name));
  const position = names.indexOf(names.includes(setting("measure")) ? setting("measure") : usual);
  const chosen = bridge.total[position];
  const unit = unitOfMeasure(chosen.measure);
  const options = bridge.total.map(({ measure }) => [measure.name, measure.label]);
  const columns = [
    { label: "Step", value: (step) => step.label },
    {
      label: chosen.measure.label,
      value: (step) => step.change,
      unit: changeIn(unit),
      bar: (step) => colourOfChange(step.change),
    },
  ];
  const steps = chosen.steps.filter((step) => step.change !== 0);
  const total = { label: "The whole change", change: difference(chosen.closing, chosen.opening) };
  return html`
    <div class="controls"><${SettingList} name="measure" label="Measure" options=${options} usual=${usual} /></div>
    <${Table}
      name="Why it changed"
      columns=${columns}
      rows=${steps}
      total=${total}
      isInOrder
      whenEmpty=${total.change === null ? "A figure is missing, and so there are no steps." : "Nothing moved it."}
    />
    ${steps.length < chosen.steps.length && html`<${Hint}>Steps that made no difference are not listed.<//>`}
    ${bridge.by && html`<${Groups} book=${book} bridge=${bridge} by=${by} position=${position} unit=${unit} />`}
  `;
}

/** A step that moved no group is left out. */
function Groups({ book, bridge, by, position, unit }) {
  const itsBridge = (group) => group.measures[position];
  const changeOf = (group, name) => itsBridge(group).steps.find((step) => step.name === name)?.change;
  const steps = bridge.total[position].steps.filter(({ name }) => bridge.groups.some((group) => changeOf(group, name)));
  const columns = [
    {
      label: bridge.by.label,
      value: (group) => group.group || NOT_GIVEN,
      href: (group) => book.loans(filtersOfGroup(by, group.group), { figures: setting("figures") }),
    },
    { label: "Opening", value: (group) => itsBridge(group).opening, unit },
    ...steps.map(({ name, label }) => ({ label, value: (group) => changeOf(group, name), unit: changeIn(unit) })),
    { label: "Closing", value: (group) => itsBridge(group).closing, unit },
  ];
  return html`
    <h3>By ${bridge.by.label}</h3>
    <${Table}
      name="${bridge.total[position].measure.label} by ${bridge.by.label}"
      columns=${columns}
      rows=${bridge.groups}
    />
  `;
}

function Migrations({ book, migrations }) {
  // Besides going to a band, which is named by its edges, a loan can be redeemed or lose its value.
  const isABand = (name) => /\d/.test(name);
  const loansNowIn = (band) => isABand(band) && book.loans(filtersOfBand("ltv_pct", band));
  const columns = [
    { label: "From", value: (row) => row.before },
    { label: "To", value: (row) => row.after, href: (row) => loansNowIn(row.after) },
    { label: "Loans", value: (row) => row.loans, unit: COUNT },
    { label: "Balance", value: (row) => row.balance, unit: POUNDS, bar: true },
  ];
  const rows = migrations.filter((row) => row.before !== row.after);
  return html`
    <${Table} name="Changes of LTV band" columns=${columns} rows=${rows} whenEmpty="Every loan stayed in its band." />
    ${rows.length > 0 && html`<${Hint}>A band leads to all the loans that are now in it, and not only these.<//>`}
  `;
}
