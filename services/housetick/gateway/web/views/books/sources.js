// What a book's figures rest on: its tapes, the rows that were left out, and the releases and definitions in force.

import { addressOfVersion } from "../../core/address.js";
import { asAStart, COUNT, counted, PERCENT_CHANGE, PLAIN, POUNDS, percentChange, TIME } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useCall } from "../../core/use-call.js";
import { Card } from "../../parts/card.js";
import { FEED_LABELS } from "../../parts/frame.js";
import { Cautions, Hint } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";
import { useLoads } from "./tapes.js";

export const VERSION_COLUMN = {
  label: "Version",
  value: (row) => row.version,
  unit: PLAIN,
  href: (row) => addressOfVersion(row.version),
};

export function Sources({ book }) {
  const rejects = useCall("StreamRejects", { portfolio: book.name });
  const sources = useCall("ListSources", book.request);
  return html`
    <${Card} title="Rejected rows" call=${rejects}>${(data) => html`<${Rejects} ...${data} />`}<//>
    <${Card} title="Tapes" call=${useLoads(book)}>${({ loads }) => html`<${Loads} loads=${loads} />`}<//>
    <${Card} title="What the figures rest on" call=${sources}>${(data) => html`<${SourceList} ...${data} />`}<//>
  `;
}

function Rejects({ replies, is_whole: isWhole }) {
  const [headings = [], ...rows] = replies.map((reply) => reply.cells);
  const columns = headings.map((label, position) => ({
    label,
    value: (row) => row[position],
    wraps: label === "problems",
  }));
  // The line and the cause are what a reader looks for, wherever the tape's own columns put them.
  const comesFirst = (column) => ["line", "problems"].includes(column.label);
  const partial = `Only the first ${counted(rows.length, "row")} are here. In Python, client.rejects gives them all.`;
  return html`
    ${
      rows.length > 0 &&
      html`
        <${Hint}>
          These rows of the tape could not be read, and no figure counts them. Correct them, and load the tape again.
        <//>
      `
    }
    <${Cautions} texts=${[!isWhole && partial]} />
    <${Table}
      name="Rejected rows"
      columns=${columns.toSorted((one, other) => comesFirst(other) - comesFirst(one))}
      rows=${rows}
      whenEmpty="No row of this tape was rejected."
    />
  `;
}

function Loads({ loads }) {
  const columns = [
    { label: "File", value: (load) => load.source },
    { label: "Loaded", value: (load) => load.written_at, unit: TIME },
    { label: "By", value: (load) => load.who },
    { label: "Loans", value: (load) => load.loans, unit: COUNT },
    { label: "Change in loans", value: (load) => percentChange(load.loans, load.earlier_loans), unit: PERCENT_CHANGE },
    { label: "Balance", value: (load) => load.balance, unit: POUNDS },
    {
      label: "Change in balance",
      value: (load) => percentChange(load.balance, load.earlier_balance),
      unit: PERCENT_CHANGE,
    },
    { label: "Rejected rows", value: (load) => load.rejected_rows, unit: COUNT },
    VERSION_COLUMN,
    {
      label: "Undone at",
      value: (load) => load.undone_at,
      unit: PLAIN,
      href: (load) => addressOfVersion(load.undone_at),
    },
  ];
  return html`
    <${Table} name="Tapes" columns=${columns} rows=${loads.toReversed()} whenEmpty="No live tape has been loaded." />
  `;
}

function SourceList({ sources }) {
  const columns = [
    { label: "Kind", value: (source) => FEED_LABELS[source.kind] ?? asAStart(source.kind) },
    { label: "Name", value: (source) => source.name, wraps: true },
    { label: "Recorded", value: (source) => source.written_at, unit: TIME },
    {
      label: "SHA-256",
      value: (source) => source.sha256,
      show: (hash) => hash && html`<code title=${hash}>${hash.slice(0, 12)}…</code>`,
    },
    VERSION_COLUMN,
  ];
  return html`<${Table} name="Sources" columns=${columns} rows=${sources.toReversed()} />`;
}
