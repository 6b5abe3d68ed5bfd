// One place's local series: its prices beside the UK HPI's, with its band, its sales and its revisions.

import { addressOfSeries, addressOfVersion, addressWith, goTo, setting } from "../../core/address.js";
import { COUNT, FINE_PERCENT, INDEX, momentInWords, PLAIN, POUNDS } from "../../core/format.js";
import { localName } from "../../core/local-names.js";
import { html } from "../../core/preact.js";
import { useCall, useComparedCall } from "../../core/use-call.js";
import { Card } from "../../parts/card.js";
import { Chart, themeColour } from "../../parts/chart.js";
import { Headlines } from "../../parts/figures.js";
import { Field } from "../../parts/form.js";
import { FEED_LABELS } from "../../parts/frame.js";
import { Cautions, Hint, Notice } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";
import { ChartFigures, TimeChart } from "../../parts/time-chart.js";
import { RevisionsCard } from "./revisions.js";

/** The relative index is this where a place's prices have grown as the UK HPI has. */
const THE_SAME = 100;
const MOST_YEARS_ALL_LABELLED = 8;
const TYPES = Object.entries({
  all: "All homes",
  detached: "Detached homes",
  "semi-detached": "Semi-detached homes",
  terraced: "Terraced homes",
  flat: "Flats",
});

const latestMonth = (series) => series.months.at(-1);
const HEADLINES = [
  { label: "Local price", value: (series) => latestMonth(series)?.price, unit: POUNDS },
  { label: "UK HPI", value: (series) => latestMonth(series)?.official, unit: POUNDS },
  { label: "Latest month", value: (series) => latestMonth(series)?.month },
];
const MONTH_COLUMNS = [
  { label: "Month", value: (month) => month.month, isUnbroken: true },
  { label: "Local price", value: (month) => month.price, unit: POUNDS },
  { label: "95% band, low", value: (month) => month.low_95, unit: POUNDS },
  { label: "95% band, high", value: (month) => month.high_95, unit: POUNDS },
  { label: "UK HPI", value: (month) => month.official, unit: POUNDS },
];
const YEAR_COLUMNS = [
  { label: "Year", value: (year) => year.year, unit: PLAIN, isFigure: false },
  { label: "Sales", value: (year) => year.sales, unit: COUNT },
  { label: "Resales", value: (year) => year.resales, unit: COUNT },
  { label: "Relative index at its end", value: (year) => year.relative, unit: INDEX },
  { label: "Standard error", value: (year) => year.standard_error_pct, unit: FINE_PERCENT },
];

export function LocalSeries({ place, propertyType }) {
  const request = { place, property_type: propertyType };
  const call = useCall("GetLocalSeries", request);
  const compared = useComparedCall("GetLocalSeries", request);
  const series = call.data?.series;
  const chooseType = (type) => goTo(addressWith({}, ["market", localName({ place, propertyType: type })]));
  const controls = html`
    <div class="controls">
      <${Field} label="Type of home" options=${TYPES} value=${propertyType} onValue=${chooseType} />
    </div>
  `;
  const title = `Local prices in ${place.toUpperCase().replace("-", " ")}`;
  const about = () => [FEED_LABELS["sales-index"], series.name];
  return html`
    <${Card} title=${title} call=${call} about=${about} controls=${controls}>
      ${() => html`<${Prices} series=${series} compared=${compared} />`}
    <//>
    ${series && html`<${Details} call=${call} earlier=${compared.data?.series} />`}
  `;
}

/** Draws the cards under the first. `earlier` is the series at the version that is compared with, if there is one. */
function Details({ call, earlier }) {
  const { series } = call.data;
  const relativeIndex = { name: `${series.name}/relative`, feed: "sales-index", measure: "level", links: [] };
  return html`
    <${Card} title="Relative to the UK HPI" call=${call}>
      ${() => html`<${Relative} series=${series} earlier=${earlier} />`}
    <//>
    <${Card} title="Sales and resales" call=${call}>${() => html`<${Sales} years=${series.years} />`}<//>
    <${RevisionsCard} title="Revisions of the relative index" summary=${relativeIndex}>
      These figures are the relative index at the end of each year, from ${THE_SAME}. They are not prices. The prices
      also move whenever the UK HPI is revised.
    <//>
  `;
}

/** Gives a line's points. `figureOf` is given each LocalMonth. */
function pointsOf(months, figureOf) {
  return months.map((month) => ({ period: month.month, value: figureOf(month) }));
}

function Prices({ series, compared }) {
  const { months, official_series: official } = series;
  const source = html`<${Hint}>It was made from ${withLinksToVersions(series.source)}.<//>`;
  if (!official) {
    return html`<${Notice}>No UK HPI series covers this place, so it has no prices.<//>${source}`;
  }
  const lines = [
    { name: "UK HPI", points: pointsOf(months, (month) => month.official), colour: "contrast" },
    { name: "Local", points: pointsOf(months, (month) => month.price) },
  ];
  const followsAllTypes = series.property_type !== "all" && official.endsWith("/all");
  const band = months.map((month) => ({ period: month.month, low: month.low_95, high: month.high_95 }));
  return html`
    <${Headlines} figures=${HEADLINES} record=${series} compared=${compared} recordIn=${(data) => data.series} />
    <${TimeChart}
      description="The local price beside the UK HPI"
      series=${lines}
      band=${{ name: "95% band", points: band }}
      unit=${POUNDS}
    />
    <${Cautions} texts=${[cautionOnOldSales(series)]} />
    <${Hint}>
      The local price starts at the UK HPI's, <a href=${addressOfSeries(official)}>${official}</a>, and then moves as
      the resales in this place did. It measures growth, and is not the average price of the homes here.
      ${followsAllTypes && " That UK HPI series is for all types of home, and not only for this one."}
    <//>
    ${source}
    <${ChartFigures}><${Table} name="Months" columns=${MONTH_COLUMNS} rows=${months.toReversed()} /><//>
  `;
}

/** The UK HPI may run on past the last year in which the place's outcode has a sale. */
function cautionOnOldSales({ years, months }) {
  const lastYear = years.at(-1).year;
  const runsOn = months.some(({ month }) => Number.parseInt(month, 10) > lastYear);
  return runsOn && `The sales end in ${lastYear}. After that, it moves with the UK HPI, and its band widens.`;
}

function withLinksToVersions(text) {
  // Splitting on a pattern with a group keeps what the group matched, so every second part is a version's number.
  const parts = text.split(/version (\d+)/);
  return parts.map((part, position) =>
    position % 2 === 1 ? html`<a href=${addressOfVersion(part)}>version ${part}</a>` : part,
  );
}

function Relative({ series, earlier }) {
  const relative = (price, month) => (THE_SAME * price) / month.official;
  const lineOf = ({ months }) => pointsOf(months, (month) => relative(month.price, month));
  const lines = [{ name: "Local", points: lineOf(series) }];
  if (earlier) {
    lines.push({ name: `At ${momentInWords(setting("vs"))}`, points: lineOf(earlier), colour: "past" });
  }
  const band = series.months.map((month) => ({
    period: month.month,
    low: relative(month.low_95, month),
    high: relative(month.high_95, month),
  }));
  return html`
    <${TimeChart}
      description="The local price relative to the UK HPI"
      series=${lines}
      band=${{ name: "95% band", points: band }}
      unit=${INDEX}
      level=${THE_SAME}
    />
    <${Hint}>
      At ${THE_SAME}, prices here have grown as the UK HPI has since the start of ${series.years[0].year}. The band is
      for that growth, and not for the value of any one home.
    <//>
  `;
}

function Sales({ years }) {
  const barsOf = (name, countOf, colour) => ({
    type: "bar",
    name,
    x: years.map(({ year }) => year),
    y: years.map(countOf),
    marker: { color: themeColour(colour) },
    hovertext: years.map((year) => `${name}, ${year.year}: ${COUNT.show(countOf(year))}`),
    hoverinfo: "text",
  });
  const traces = [
    barsOf("All sales", (year) => year.sales, "edge"),
    barsOf("Of which resales", (year) => year.resales, "accent"),
  ];
  const layout = {
    barmode: "overlay",
    xaxis: { tickformat: "d", dtick: years.length <= MOST_YEARS_ALL_LABELLED ? 1 : 5 },
    yaxis: { tickformat: ",~r", rangemode: "nonnegative" },
  };
  return html`
    <${Chart} description="Sales and resales by year" traces=${traces} layout=${layout} />
    <${Hint}>
      A resale is a sale that is paired with an earlier one of the same home, and the index is fitted to those. Sales
      count only as far as the UK HPI reaches, so the last year may be incomplete.
    <//>
    <${ChartFigures}><${Table} name="Years" columns=${YEAR_COLUMNS} rows=${years.toReversed()} /><//>
  `;
}
