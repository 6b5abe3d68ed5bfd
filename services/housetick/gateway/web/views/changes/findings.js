// How a file was read: what `housetick check --json` prints.

import { asAStart, COUNT, inWords, POUNDS_AND_PENCE, TEXT } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { Headlines } from "../../parts/figures.js";
import { Cautions } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";

const MOST_PROBLEMS_SHOWN = 10;
const MONEY_TOTALS = ["balance", "valuation", "rejected_balance", "prices"];
const TOTAL_LABELS = { prices: "Prices, added up" };
const KINDS_OF_LOAN = { book: "These are mortgages.", "equity-release": "These are equity-release loans." };
const COLUMNS = [
  { label: "Column", value: (column) => column.heading },
  { label: "Read as", value: (column) => column.field || "not used" },
  { label: "Its cells", value: (column) => column.reading },
];

export function Findings({ findings }) {
  const figures = Object.entries(findings.totals).map(([name, total]) => {
    const unitOfANumber = MONEY_TOTALS.includes(name) ? POUNDS_AND_PENCE : COUNT;
    const label = TOTAL_LABELS[name] ?? inWords(name);
    return { label, value: () => total, unit: typeof total === "number" ? unitOfANumber : TEXT };
  });
  const { problems } = findings;
  const more =
    problems.length > MOST_PROBLEMS_SHOWN &&
    "There are more. A preview that leaves out the bad rows gives them all as a file.";
  // The columns that were used come first, since a publisher's file may have dozens that are not.
  const columns = findings.columns.toSorted((one, other) => Boolean(other.field) - Boolean(one.field));
  return html`
    <p>${asAStart(findings.layout)}. ${KINDS_OF_LOAN[findings.kind]}</p>
    <div class="totals"><${Headlines} figures=${figures} record=${findings} /></div>
    <${Cautions} tone="red" texts=${[...problems.slice(0, MOST_PROBLEMS_SHOWN), more]} />
    <${Cautions} tone="" texts=${findings.notes} />
    ${columns.length > 0 && html`<${Table} name="Columns" columns=${COLUMNS} rows=${columns} isInOrder scrolls />`}
  `;
}
