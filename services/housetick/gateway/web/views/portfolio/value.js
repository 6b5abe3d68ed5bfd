// A book's indexed value over time, and why it last moved. The setting `months` says how far back the chart goes.

import { addressOf, setting } from "../../core/address.js";
import { changeIn, POUNDS, SHORT_POUNDS } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useCall, useLoad } from "../../core/use-call.js";
import { Card } from "../../parts/card.js";
import { SettingList } from "../../parts/form.js";
import { Cautions, Empty, Hint } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";
import { ChartFigures, TimeChart } from "../../parts/time-chart.js";
import { colourOfChange } from "../books/book.js";
import { NothingBeforeOldTape, useIsOldTape, useNeedsAStart } from "../books/tapes.js";
import { ifValued } from "./measures.js";

const SPANS = [
  ["12", "A year"],
  ["36", "Three years"],
  ["60", "Five years"],
  ["120", "Ten years"],
];
/** Each month of the chart is a pass over the loans, so a larger book than this starts with a year. */
const MOST_LOANS_FOR_THREE_YEARS = 1_000_000;
/** The parts into which a change of value is split, by their fields in a Movement. */
const MOVEMENT_LABELS = {
  new_months: "New months",
  revisions: "Revisions",
  re_referencing: "Re-referencing",
  series_changes: "Changes of series",
  new_loans: "New loans",
  redeemed_loans: "Redeemed loans",
  revalued_loans: "New valuations",
};

export function ValueOverTime({ book, valuation }) {
  const title = "Indexed value over time";
  const usual = valuation.loans > MOST_LOANS_FOR_THREE_YEARS ? "12" : "36";
  const months = setting("months") || usual;
  const isOldTape = useIsOldTape(book);
  const subject = valuation.as_at && !isOldTape ? ["value over time", book.name, months] : null;
  const call = useLoad(subject, (ask) => loadValues(ask, book, months), { service: book.service, isCostly: true });
  if (!subject) {
    const noPrices = html`
      No house prices have been published. <a href=${addressOf(["changes", "add"])}>Add an index file</a>
    `;
    const why = isOldTape ? "An old tape is valued only at its own month." : noPrices;
    return html`<${Card} title=${title} isHalf><${Empty}>${why}<//><//>`;
  }
  const controls = html`
    <div class="controls"><${SettingList} name="months" label="Going back" options=${SPANS} usual=${usual} /></div>
  `;
  return html`
    <${Card} title=${title} call=${call} controls=${controls} isHalf>${(data) => html`<${Values} ...${data} />`}<//>
  `;
}

async function loadValues(ask, book, months) {
  const [{ indexed_back: indexedBack }, { valuations }] = await Promise.all([
    ask("GetIndexedBack", { ...book.request, months }),
    ask("GetValuationHistory", book.request),
  ]);
  const position = indexedBack.measures.findIndex(({ name }) => name === "indexed_value");
  const rows = indexedBack.rows.map((row) => {
    const published = valuations.find((valuation) => valuation.as_at === row.as_at);
    return {
      month: row.as_at,
      indexedBack: row.figures[position].value,
      published: published ? ifValued(published, "indexed_value") : null,
      notes: row.notes,
    };
  });
  return { rows, label: indexedBack.label };
}

/** The line has a figure for every month. What was published has one only for each release, so is not joined. */
function Values({ rows, label }) {
  const line = "These loans, at each month's prices";
  const points = "Published at the time";
  const pointsOf = (field) => rows.map((row) => ({ period: row.month, value: row[field] }));
  const series = [
    { name: line, points: pointsOf("indexedBack") },
    {
      name: points,
      points: pointsOf("published").filter(({ value }) => value != null),
      style: "points",
      colour: "contrast",
    },
  ];
  const columns = [
    { label: "Month", value: (row) => row.month },
    { label: line, value: (row) => row.indexedBack, unit: POUNDS },
    { label: points, value: (row) => row.published, unit: POUNDS },
  ];
  const isUneven = new Set(rows.map((row) => row.notes.join())).size > 1;
  const unevenNotes = rows.filter((row) => row.notes.length > 0).map((row) => `${row.month}: ${row.notes.join(" ")}`);
  return html`
    <${TimeChart} description="Indexed value by month" series=${series} unit=${SHORT_POUNDS} />
    <${Hint}>${label}. A diamond can be off the line, because prices are revised and loans change.<//>
    <${Cautions}
      texts=${[isUneven && "The line does not cover the same loans in every month. Its figures say which."]}
    />
    <${ChartFigures}>
      <${Table} name="Indexed value by month" columns=${columns} rows=${rows.toReversed()} />
      <${Cautions} texts=${isUneven ? unevenNotes : []} />
    <//>
  `;
}

export function Movement({ book }) {
  const request = { ...book.request, from_version: setting("vs") };
  const call = useCall("ExplainMovement", request, { service: book.service, isCostly: true });
  const needsAStart = useNeedsAStart(book, call);
  if (needsAStart) {
    return html`<${Card} title="Why it moved" isHalf><${NothingBeforeOldTape} /><//>`;
  }
  return html`
    <${Card} title="Why it moved" call=${call} isHalf>
      ${({ movement }) => html`<${MovementParts} book=${book} movement=${movement} />`}
    <//>
  `;
}

function MovementParts({ book, movement }) {
  if (!movement.from_as_at && !movement.as_at) {
    return html`<${Empty}>The book has no value yet, and so nothing has moved it.<//>`;
  }
  const parts = Object.entries(MOVEMENT_LABELS).map(([field, label]) => ({ label, change: movement[field] }));
  const hasMoved = parts.some((part) => part.change !== 0);
  const columns = [
    { label: "Part", value: (part) => part.label, isUnbroken: true },
    {
      label: "Indexed value",
      value: (part) => part.change,
      unit: changeIn(POUNDS),
      bar: (part) => colourOfChange(part.change),
    },
  ];
  const end = (value, month, version) =>
    `${month ? `${POUNDS.show(value)} as at ${month}` : "no value"} (version ${version})`;
  const opening = end(movement.opening_value, movement.from_as_at, movement.from_version);
  const closing = end(movement.closing_value, movement.as_at, movement.version);
  return html`
    <p>From ${opening} to ${closing}.</p>
    <${Table}
      name="Why it moved"
      columns=${columns}
      rows=${hasMoved ? parts : []}
      whenEmpty="Nothing has moved it since then. Choose an earlier start under “Compare with”."
      total=${{ label: "The whole change", change: movement.change }}
      isInOrder
    />
    <${Hint}><a href=${book.at("compare")}>Compare the balance, the LTV and the losses</a><//>
  `;
}
