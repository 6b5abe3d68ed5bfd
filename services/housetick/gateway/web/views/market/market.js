// #/market/<series> finds a series among all that have been published, and shows one beside the list.

import { addressOf, addressWith, setting } from "../../core/address.js";
import { COUNT, counted } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useCall } from "../../core/use-call.js";
import { Card } from "../../parts/card.js";
import { SearchBox, SettingList } from "../../parts/form.js";
import { FEED_LABELS } from "../../parts/frame.js";
import { Empty, Hint } from "../../parts/labels.js";
import { ListAndSubject } from "../../parts/list-and-subject.js";
import { Page } from "../../parts/page.js";
import { Table } from "../../parts/table.js";
import { Series, unitOfSeries } from "./series.js";

const MOST_LISTED = 200;
const FEEDS = [["", "Every feed"], ...Object.entries(FEED_LABELS).filter(([feed]) => feed !== "geography")];

/** A series' name has slashes, which someone who types an address will not have encoded. */
export function MarketView({ names }) {
  const chosen = names.join("/");
  const request = { search: setting("search"), feed: setting("feed"), most: MOST_LISTED };
  const call = useCall("ListSeries", request);
  const controls = html`
    <div class="controls">
      <${SearchBox} name="search" label="Find a series" placeholder="Such as: york flat" />
      <${SettingList} name="feed" label="In" options=${FEEDS} />
    </div>
  `;
  const isNarrowed = Boolean(request.search || request.feed);
  const list = html`
    <${Card} title="Series" call=${call} controls=${controls}>
      ${(data) => html`<${SeriesList} ...${data} chosen=${chosen} isNarrowed=${isNarrowed} />`}
    <//>
  `;
  return html`
    <${Page} title="Market" kind="Published series" subtitle=${chosen}>
      <${ListAndSubject} list=${list} chosen=${chosen}>
        ${
          chosen
            ? html`<${Series} key=${chosen} name=${chosen} />`
            : html`<${Card}><${Empty}>Choose a series to see its history and its revisions.<//><//>`
        }
      <//>
    <//>
  `;
}

function SeriesList({ series, matches, chosen, isNarrowed }) {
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
  const nothingYet = html`Nothing has been published. <a href=${addressOf(["changes", "add"])}>Add an index file</a>`;
  return html`
    ${
      matches > series.length &&
      html`
        <${Hint}>
          These are the first ${COUNT.show(series.length)} of ${counted(matches, "series", "series")}, by name. Search
          to find others.
        <//>
      `
    }
    <${Table}
      name="Series"
      columns=${columns}
      rows=${series}
      rowKey=${(one) => one.name}
      rowClass=${(one) => (one.name === chosen ? "chosen" : null)}
      scrolls
      whenEmpty=${isNarrowed ? "No series matches." : nothingYet}
    />
  `;
}
