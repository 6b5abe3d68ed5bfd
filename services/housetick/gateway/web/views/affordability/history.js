// An area's indices over time, and how well each has followed buying sentiment.

import { COUNT, counted, FINE_PERCENT, INDEX, NUMBER } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useCall } from "../../core/use-call.js";
import { Card } from "../../parts/card.js";
import { Cautions, Hint } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";
import { ChartFigures, TimeChart } from "../../parts/time-chart.js";

/** At this level of either index, the median family can just afford the home. */
export const JUST_AFFORDABLE = 100;
/** DHAI grows without bound as the user cost nears zero. Beyond this, its chart has a logarithmic scale. */
const HIGHEST_DHAI_ON_LINEAR_SCALE = 1000;
const OPTIONS = { service: "affordability" };

export function AreaHistory({ area }) {
  const call = useCall("GetAffordabilityHistory", { name: area.name, area: area.area }, OPTIONS);
  return html`<${Card} title="Over time" call=${call}>${({ periods }) => html`<${Periods} periods=${periods} />`}<//>`;
}

function Periods({ periods }) {
  const pointsOf = (field) => periods.map((one) => ({ period: one.period, value: one[field] }));
  const series = [
    { name: "DHAI", points: pointsOf("dhai") },
    { name: "HAI", points: pointsOf("hai"), colour: "contrast" },
  ];
  const isLogarithmic = periods.some((one) => one.dhai > HIGHEST_DHAI_ON_LINEAR_SCALE);
  const columns = [
    { label: "Period", value: (one) => one.period, isUnbroken: true },
    { label: "DHAI", value: (one) => one.dhai, unit: INDEX },
    { label: "HAI", value: (one) => one.hai, unit: INDEX },
    { label: "User cost", value: (one) => one.user_cost_pct, unit: FINE_PERCENT },
    { label: "Prices of", value: (one) => one.price_period },
    { label: "Stale inputs", value: (one) => one.stale.join(", "), wraps: true },
  ];
  const stale = periods.filter((one) => one.stale.length > 0);
  const staleNote =
    stale.length > 0 &&
    `Some inputs were stale in ${counted(stale.length, "period")}, of which the last is ${stale.at(-1).period}.`;
  return html`
    <${TimeChart}
      description="DHAI and HAI over time"
      series=${series}
      unit=${INDEX}
      level=${JUST_AFFORDABLE}
      isLogarithmic=${isLogarithmic}
    />
    <${Hint}>A line breaks where its index is undefined.${isLogarithmic && " The scale is logarithmic."}<//>
    <${Cautions} texts=${[staleNote]} />
    <${ChartFigures}><${Table} name="Over time" columns=${columns} rows=${periods.toReversed()} /><//>
  `;
}

export function Sentiment({ area }) {
  const call = useCall("GetSentiment", { name: area.name, area: area.area }, OPTIONS);
  const about = ({ sentiment: { series, years } }) => [
    `From ${series}`,
    years.length > 0 && `${years[0].year} to ${years.at(-1).year}`,
  ];
  return html`
    <${Card} title="Buying sentiment against each index" call=${call} about=${about}>
      ${({ sentiment }) => html`<${Fits} ...${sentiment} />`}
    <//>
  `;
}

function Fits({ fits, years }) {
  const columns = [
    { label: "Index", value: (fit) => fit.index.toUpperCase() },
    { label: "Years", value: (fit) => fit.years, unit: COUNT },
    { label: "Constant", value: (fit) => fit.constant, unit: NUMBER },
    { label: "Coefficient", value: (fit) => fit.coefficient, unit: NUMBER },
    { label: "t", value: (fit) => fit.coefficient_t, unit: NUMBER },
    { label: "Adjusted R²", value: (fit) => fit.adjusted_r_squared, unit: NUMBER },
  ];
  const staleYears = years.filter((year) => year.stale.length > 0).map((year) => year.year);
  const staleNote = staleYears.length > 0 && `Some inputs were stale in ${staleYears.join(", ")}.`;
  return html`
    <${Table} name="Fits to sentiment" columns=${columns} rows=${fits} isInOrder />
    <${Cautions} texts=${[...fits.map((fit) => fit.undefined), staleNote]} />
  `;
}
