// A guarantee's cost, by the year in which the loan might end. The cost is the sum of each year's chance times its put.

import { FINE_PERCENT, NUMBER, PLAIN, POUNDS, POUNDS_AND_PENCE } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { YearBars } from "../../parts/chart.js";
import { Empty, Hint } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";

const COLUMNS = [
  { label: "Year", value: (row) => row.year, unit: PLAIN, show: (year) => year ?? "All", isFigure: false },
  { label: "Years to the sale", value: (row) => row.term, unit: NUMBER },
  { label: "Chance of ending", value: (row) => 100 * row.exit_chance, unit: FINE_PERCENT },
  { label: "Balance", value: (row) => row.balance, unit: POUNDS },
  { label: "Home's forward price", value: (row) => row.forward, unit: POUNDS },
  { label: "Volatility", value: (row) => row.volatility_pct, unit: FINE_PERCENT },
  { label: "Spot rate", value: (row) => row.spot_rate_pct, unit: FINE_PERCENT },
  { label: "Put", value: (row) => row.put, unit: POUNDS_AND_PENCE },
  { label: "Cost", value: (row) => row.cost, unit: POUNDS_AND_PENCE },
];

/** `years` are ExitYears, and `cost` is the guarantee's, as the gateway gives it. */
export function ExitYears({ years, cost }) {
  if (years.length === 0) {
    return html`<${Empty}>There is no price, and so no working.<//>`;
  }
  const rows = years.map((row) => ({ ...row, cost: row.exit_chance * row.put }));
  const total = { cost, exit_chance: rows.reduce((sum, row) => sum + row.exit_chance, 0) };
  const bars = rows.map((row) => ({ year: row.year, value: row.cost }));
  return html`
    <${YearBars}
      description="The guarantee's cost, by the year in which the loan ends"
      years=${bars}
      unit=${POUNDS}
      axisTitle="The year in which the loan ends"
    />
    <${Hint}>
      Each year's cost is the chance that the loan ends then, times the value today of a put on the home at that year's
      balance. A late bar can stand out, because nobody outlives the life table.
    <//>
    <${Table} name="Year by year" columns=${COLUMNS} rows=${rows} total=${total} isInOrder scrolls />
  `;
}
