// #/market/<series> finds a series among all that have been published, and shows one beside the list.

import { addressOf, addressWith, setting } from "../../core/address.js";
import { counted, unitOfSeries } from "../../core/format.js";
import { readLocalName, withoutYearlyEnding } from "../../core/local-names.js";
import { html } from "../../core/preact.js";
import { useSituation } from "../../core/situation.js";
import { Card } from "../../parts/card.js";
import { SearchBox, SettingList } from "../../parts/form.js";
import { FEED_LABELS } from "../../parts/frame.js";
import { Empty, Hint } from "../../parts/labels.js";
import { ListAndSubject } from "../../parts/list-and-subject.js";
import { Page } from "../../parts/page.js";
import { Table } from "../../parts/table.js";
import { LocalSeries } from "./local.js";
import { useSeriesSearch } from "./search.js";
import { Series } from "./series.js";

const FEEDS = [["", "Every feed"], ...Object.entries(FEED_LABELS).filter(([feed]) => feed !== "geography")];

/** A series' name has slashes, which someone who types an address will not have encoded. */
export function MarketView({ names }) {
  const chosen = names.join("/");
  const request = { search: setting("search"), feed: setting("feed") };
  const call = useSeriesSearch(request);
  const controls = html`
    <div class="controls">
      <${SearchBox} name="search" label="Find a series" placeholder="Such as: york flat, or RG30 2" />
      <${SettingList} name="feed" label="In" options=${FEEDS} />
    </div>
  `;
  const list = html`
    <${Card} title="Series" call=${call} controls=${controls}>
      ${(data) => html`<${SeriesList} ...${data} chosen=${chosen} request=${request} />`}
    <//>
  `;
  return html`
    <${Page} title="Market" kind="Published series" subtitle=${chosen}>
      <${ListAndSubject} list=${list} chosen=${chosen}>
        <${Subject} name=${chosen} />
      <//>
    <//>
  `;
}

function Subject({ name }) {
  if (!name) {
    return html`<${Card}><${Empty}>Choose a series to see its history and its revisions.<//><//>`;
  }
  const local = readLocalName(name);
  return local ? html`<${LocalSeries} key=${local.place} ...${local} />` : html`<${Series} key=${name} name=${name} />`;
}

function whyEmpty({ search, feed }) {
  if (feed === "sales") {
    const index = html`<a href=${addressWith({ feed: "sales-index" })}>See the sales index</a>`;
    return html`The sales are not series. The sales index is made from them. ${index}`;
  }
  if (feed === "sales-index" && !search) {
    return "There is no sales index. It is built soon after a Price Paid file is added.";
  }
  if (search || feed) {
    return "No series matches.";
  }
  return html`Nothing has been published. <a href=${addressOf(["changes", "add"])}>Add an index file</a>`;
}

function SeriesList({ series, matches, hasMore, chosen, request }) {
  const { feeds } = useSituation();
  const hasSalesIndex = feeds.some(({ feed }) => feed === "sales-index");
  const leavesOutSalesIndex = hasSalesIndex && !request.search && !request.feed;
  const columns = [
    {
      label: "Series",
      value: (one) => one.name,
      show: (name, one) => (one.title ? html`${one.title}<span class="detail">${name}</span>` : name),
      href: (one) => addressWith({ releases: null }, ["market", one.name]),
      sortValue: (one) => one.title || one.name,
    },
    { label: "Title", value: (one) => one.title, isOnlyInFile: true },
    { label: "To", value: (one) => one.last_period },
    {
      label: "Latest",
      value: (one) => one.last_value,
      show: (value, one) => unitOfSeries(one).show(value),
      isFigure: true,
    },
  ];
  return html`
    ${
      hasMore &&
      html`<${Hint}>These are the first of ${counted(matches, "series", "series")}, by name. Search to find others.<//>`
    }
    ${leavesOutSalesIndex && html`<${Hint}>For a local series, search for its outcode or its postcode sector.<//>`}
    <${Table}
      name="Series"
      columns=${columns}
      rows=${series}
      rowKey=${(one) => one.name}
      rowClass=${(one) => (one.name === withoutYearlyEnding(chosen) ? "chosen" : null)}
      scrolls
      whenEmpty=${whyEmpty(request)}
    />
  `;
}
