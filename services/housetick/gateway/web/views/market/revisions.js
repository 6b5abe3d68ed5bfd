// What each of the latest releases did to one series.

import { addressWith, setting } from "../../core/address.js";
import {
  asAStart,
  COUNT,
  changeIn,
  counted,
  difference,
  FACTOR,
  FINE_PERCENT_CHANGE,
  percentChange,
  RATE,
  TIME,
  unitOfSeries,
} from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useCall } from "../../core/use-call.js";
import { Card } from "../../parts/card.js";
import { Empty, Hint } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";
import { VERSION_COLUMN } from "../books/sources.js";

const USUAL_RELEASES = 24;
const MOST_RELEASES = 1000;
/** Each release of the sales index has every one of its series, and the gateway must read it whole. */
const RELEASES_OF_THE_SALES_INDEX = 3;

/** `summary` is a SeriesSummary. Any children say what the figures are. */
export function RevisionsCard({ title = "Revisions", summary, children }) {
  const releases =
    summary.feed === "sales-index" ? RELEASES_OF_THE_SALES_INDEX : Number(setting("releases")) || USUAL_RELEASES;
  const call = useCall("ListRevisions", { name: summary.name, releases });
  return html`
    <${Card} title=${title} call=${call} controls=${children && html`<${Hint}>${children}<//>`}>
      ${(data) => html`<${Revisions} ...${data} summary=${summary} releases=${releases} />`}
    <//>
  `;
}

function FurtherBack({ feed, releases }) {
  if (feed === "sales-index") {
    return "To see those, choose an earlier version under “Show”.";
  }
  return (
    releases < MOST_RELEASES &&
    html`<a href=${addressWith({ releases: Math.min(4 * releases, MOST_RELEASES) })}>Look further back</a>`
  );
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
          the ${COUNT.show(earlierReleases)} before. <${FurtherBack} feed=${summary.feed} releases=${releases} />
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
