// One series: its figures, beside those of another version if one is chosen, and what each release did to it.

import { addressWith, setting } from "../../core/address.js";
import {
  asAStart,
  COUNT,
  changeIn,
  counted,
  difference,
  FACTOR,
  FINE_PERCENT_CHANGE,
  momentInWords,
  percentChange,
  RATE,
  TIME,
  unitOfLevels,
} from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useCall, useComparedCall } from "../../core/use-call.js";
import { Card } from "../../parts/card.js";
import { Headlines } from "../../parts/figures.js";
import { FEED_LABELS } from "../../parts/frame.js";
import { Cautions, Empty, Hint } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";
import { ChartFigures, TimeChart } from "../../parts/time-chart.js";
import { VERSION_COLUMN } from "../books/sources.js";

const USUAL_RELEASES = 24;
const MOST_RELEASES = 1000;

/** Gives the unit of a SeriesSummary. */
export function unitOfSeries({ name, measure }) {
  return measure === "rate" ? RATE : unitOfLevels(name);
}

export function Series({ name }) {
  const call = useCall("GetSeries", { name });
  const compared = useComparedCall("GetSeries", { name });
  const releases = Number(setting("releases")) || USUAL_RELEASES;
  const revisions = useCall("ListRevisions", call.data && { name, releases });
  const summary = call.data?.summary;
  const about = () => [FEED_LABELS[summary.feed], summary.frequency, name];
  return html`
    <${Card} title=${summary?.title || name} call=${call} about=${about}>
      ${(data) => html`<${History} series=${data} compared=${compared} />`}
    <//>
    ${
      summary &&
      html`
        <${Card} title="Revisions" call=${revisions}>
          ${(data) => html`<${Revisions} ...${data} summary=${summary} releases=${releases} />`}
        <//>
      `
    }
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
  const latestStatus = observations.find(isLatest).status;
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
    <${ChartFigures}><${Table} name="Figures" columns=${columns} rows=${observations.toReversed()} /><//>
  `;
}

function Revisions({ revisions, earlier_releases: earlierReleases, summary, releases }) {
  const newestFirst = revisions.toReversed();
  const columns = [
    { label: "Recorded", value: (revision) => revision.written_at, unit: TIME, isUnbroken: true },
    {
      label: "What it did",
      value: revisionInWords,
      wraps: true,
      show: (text, revision) => html`${text}<span class="detail">${asAStart(revision.summary)}</span>`,
    },
    { label: "Source", value: (revision) => revision.summary, isOnlyInFile: true },
    VERSION_COLUMN,
  ];
  const further =
    releases < MOST_RELEASES &&
    html`<a href=${addressWith({ releases: Math.min(4 * releases, MOST_RELEASES) })}>Look further back</a>`;
  const revised = newestFirst.flatMap((revision) =>
    revision.revised.toReversed().map((figure) => ({ ...figure, version: revision.version })),
  );
  return html`
    <${Table} name="Releases" columns=${columns} rows=${newestFirst} whenEmpty="None of these releases changed it." />
    ${
      earlierReleases > 0 &&
      html`
        <${Hint}>
          This covers its feed's last ${counted(releases, "release")}, and not
          the ${COUNT.show(earlierReleases)} before. ${further}
        <//>
      `
    }
    <h3>Figures that were revised</h3>
    ${
      revised.length > 0
        ? html`<${RevisedFigures} figures=${revised} summary=${summary} />`
        : html`<${Empty}>No figure was revised.<//>`
    }
  `;
}

function revisionInWords(revision) {
  const { new_figures: count, first_new_period: first, last_new_period: last, link_factor: factor } = revision;
  const parts = [
    count > 0 && `${counted(count, "new figure")}, ${count > 1 ? `${first} to ${last}` : `for ${first}`}`,
    revision.revised.length > 0 && `${counted(revision.revised.length, "figure")} revised or withdrawn`,
    factor != null && `a change of reference, by a factor of ${FACTOR.show(factor)}`,
  ];
  return asAStart(parts.filter(Boolean).join("; "));
}

function RevisedFigures({ figures, summary }) {
  const unit = unitOfSeries(summary);
  const change =
    summary.measure === "rate"
      ? { value: (figure) => difference(figure.after, figure.before), unit: changeIn(RATE) }
      : { value: (figure) => percentChange(figure.after, figure.before), unit: FINE_PERCENT_CHANGE };
  const columns = [
    { label: "Period", value: (figure) => figure.period },
    { label: "Was", value: (figure) => figure.before, unit },
    {
      label: "Became",
      value: (figure) => figure.after,
      unit,
      show: (value) => (value == null ? "Withdrawn" : unit.show(value)),
    },
    { label: "Change", ...change },
    VERSION_COLUMN,
  ];
  return html`
    ${
      summary.links.length > 0 &&
      html`
        <${Hint}>
          Each earlier figure is put on the reference of the one that replaced it, so a change of reference is no
          revision.
        <//>
      `
    }
    <${Table} name="Revised figures" columns=${columns} rows=${figures} scrolls />
  `;
}
