// One series: its figures, beside those of another version if one is chosen, and what each release did to it.

import { setting } from "../../core/address.js";
import { COUNT, FACTOR, momentInWords, unitOfSeries } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useCall, useComparedCall } from "../../core/use-call.js";
import { Card } from "../../parts/card.js";
import { Headlines } from "../../parts/figures.js";
import { FEED_LABELS } from "../../parts/frame.js";
import { Cautions, Hint } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";
import { ChartFigures, TimeChart } from "../../parts/time-chart.js";
import { RevisionsCard } from "./revisions.js";

const ABOUT_ARAC_PRICES =
  "Each figure is the mean price of the month's standard sales. A month with fewer than three moves with the wider " +
  "area's prices, and has no figure if it cannot.";

export function Series({ name }) {
  const call = useCall("GetSeries", { name });
  const compared = useComparedCall("GetSeries", { name });
  const summary = call.data?.summary;
  const about = () => [FEED_LABELS[summary.feed], summary.frequency, name];
  return html`
    <${Card} title=${summary?.title || name} call=${call} about=${about}>
      ${(data) => html`<${History} series=${data} compared=${compared} />`}
    <//>
    ${summary && html`<${RevisionsCard} summary=${summary} />`}
  `;
}

/** Puts a series as it was at another version on the reference that it has here, so that the two can be compared. */
function onReferenceOf(series, other) {
  const scaleOf = ({ summary }) => summary.links.reduce((scale, link) => scale * link.factor, 1);
  const factor = scaleOf(series) / scaleOf(other);
  const scaled = (value) => value && value * factor;
  return {
    factor,
    summary: { ...other.summary, last_value: scaled(other.summary.last_value) },
    observations: other.observations.map((one) => ({ ...one, value: scaled(one.value) })),
  };
}

function History({ series, compared }) {
  const other = compared.data && onReferenceOf(series, compared.data);
  const rescaled =
    other &&
    other.factor !== 1 &&
    `The figures of ${momentInWords(setting("vs"))} are multiplied by ${FACTOR.show(other.factor)} here, ` +
      "to put them on the same reference.";
  const { summary, observations } = series;
  const unit = unitOfSeries(summary);
  const figures = [
    { label: "Latest figure", value: (one) => one.summary.last_value, unit },
    { label: "Latest period", value: (one) => one.summary.last_period },
    { label: "First period", value: (one) => one.summary.first_period },
  ];
  // A daily rate, such as Bank Rate, may be given only on the days when it changes.
  const style = summary.frequency === "daily" && summary.measure === "rate" ? "steps" : "line";
  const pointsOf = (its) => its.map(({ period, value }) => ({ period, value }));
  const isForecast = (observation) => observation.status === "forecast";
  const drawn = [
    { name: "Published", points: pointsOf(observations.filter((one) => !isForecast(one))), style },
    { name: "Forecast", points: pointsOf(observations.filter(isForecast)), style: "points", colour: "faint" },
    {
      name: `At ${momentInWords(setting("vs"))}`,
      points: pointsOf(other?.observations ?? []),
      style,
      colour: "contrast",
    },
  ];
  const columns = [
    { label: "Period", value: (one) => one.period },
    { label: "Figure", value: (one) => one.value, unit },
    { label: "Sales", value: (one) => one.volume, unit: COUNT },
    { label: "Status", value: (one) => one.status },
  ];
  const links = summary.links.map(
    (link) =>
      `It moved to a new reference at ${link.period}. ` +
      `What was known up to ${link.known_until} was multiplied by ${FACTOR.show(link.factor)}.`,
  );
  const isLatest = (one) => one.period === summary.last_period;
  const latestStatus = observations.find(isLatest)?.status;
  return html`
    <${Headlines} figures=${figures} record=${series} compared=${compared} recordIn=${() => other} />
    <${TimeChart}
      description="The series over time"
      series=${drawn.filter(({ points }) => points.length > 0)}
      unit=${unit}
    />
    <${Cautions}
      texts=${[["provisional", "forecast"].includes(latestStatus) && `The latest figure is ${latestStatus}.`]}
    />
    <${Cautions} tone="" texts=${[...links, rescaled]} />
    ${summary.name.startsWith("arac/") && html`<${Hint}>${ABOUT_ARAC_PRICES}<//>`}
    <${ChartFigures}><${Table} name="Figures" columns=${columns} rows=${observations.toReversed()} /><//>
  `;
}
