// What a book was at each of its closes. The setting `measure` chooses what is drawn.

import { addressOf, setting } from "../../core/address.js";
import { DASH, SHORT_POUNDS, unitOfMeasure } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useCall } from "../../core/use-call.js";
import { Card } from "../../parts/card.js";
import { SettingList } from "../../parts/form.js";
import { Cautions, Hint } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";
import { TimeChart } from "../../parts/time-chart.js";
import { bookOf } from "./book.js";

const ORIGINS = { reported: "Reported", "old-tape": "From an old tape", present: "Not closed" };
const COLOURS = { reported: "accent", "old-tape": "faint", present: "contrast" };
const USUAL_MEASURE = "balance";

export function Trend({ book }) {
  const call = useCall("GetTrend", { ...book.request, with_present: true }, { service: book.service, isCostly: true });
  return html`
    <${Card} title="The book at each close" call=${call}>${({ trend }) => html`<${Closes} trend=${trend} />`}<//>
  `;
}

function Closes({ trend }) {
  const { rows, measures } = trend;
  const nameOf = (row) => row.close || "The present";
  const position = Math.max(
    0,
    measures.findIndex(({ name }) => name === (setting("measure") || USUAL_MEASURE)),
  );
  const series = Object.entries(ORIGINS).map(([origin, name]) => ({
    name,
    colour: COLOURS[origin],
    style: "points",
    // A close that was made today would otherwise be hidden under the present.
    isHollow: origin === "present",
    points: rows
      .filter((row) => row.origin === origin)
      .map((row) => ({ period: row.day, value: row.figures[position].value, label: `${nameOf(row)}, ${row.day}` })),
  }));
  // A book that has been renamed is asked for by the name that it had.
  const addressOfRow = (row) =>
    addressOf([...bookOf({ portfolio: row.portfolio, kind: trend.kind }).segments, row.basis].filter(Boolean), {
      at: row.close,
      vs: null,
    });
  const columns = [
    { label: "Close", value: nameOf, isUnbroken: true, href: addressOfRow },
    { label: "Day", value: (row) => row.day },
    { label: "Prices of", value: (row) => row.as_at },
    { label: "Origin", value: (row) => ORIGINS[row.origin] ?? DASH },
    ...measures.map((measure, index) => ({
      label: measure.label,
      value: (row) => row.figures[index].value,
      unit: measure.unit === "pounds" ? SHORT_POUNDS : unitOfMeasure(measure),
    })),
  ];
  const options = measures.map(({ name, label }) => [name, label]);
  return html`
    <div class="controls">
      <${SettingList} name="measure" label="Measure" options=${options} usual=${USUAL_MEASURE} />
    </div>
    <${TimeChart}
      description="${measures[position].label} at each close"
      series=${series}
      unit=${unitOfMeasure(measures[position])}
    />
    <${Hint}>
      The points are not joined, because the book was not measured between
      them. <a href=${addressOf(["changes", "closes"])}>Make a close</a>
    <//>
    <${Table} name="The book at each close" columns=${columns} rows=${rows} />
    <${Cautions}
      texts=${[...trend.notes, ...rows.flatMap((row) => row.notes.map((note) => `${nameOf(row)}: ${note}`))]}
    />
  `;
}
