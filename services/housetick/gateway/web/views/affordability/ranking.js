// A study's areas, ranked among others of their kind. The settings are `group`, `search`, `prices` and `order`.

import { addressWith, setting } from "../../core/address.js";
import { asAStart, COUNT, counted, INDEX, listed } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { Card } from "../../parts/card.js";
import { SearchBox, SettingList } from "../../parts/form.js";
import { Cautions, Pill } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";

/** A place that has had several codes is listed under one, and a link to any of them leads to it. */
export function hasCode(area, code) {
  return area.area === code || area.other_codes.includes(code);
}

export function nameOf(area) {
  return area.area_name || area.area || area.name;
}

export function groupOf(area) {
  return area.group || "areas";
}

/** Without a setting, the list is of the chosen area's group, or else of the largest. */
function usualGroup(areas, chosen) {
  const [largest] = [...Map.groupBy(areas, groupOf).values()].toSorted((one, other) => other.length - one.length);
  return chosen || largest ? groupOf(chosen ?? largest[0]) : "";
}

/** Gives the areas that the settings pick. A search looks in every group. */
export function areasListed(areas, chosen) {
  const words = setting("search").toLowerCase().split(/\s+/).filter(Boolean);
  const group = setting("group") || usualGroup(areas, chosen);
  const matches = (area) =>
    words.every((word) => [area.area_name, area.area, ...area.other_codes].join(" ").toLowerCase().includes(word));
  const found = areas.filter(words.length > 0 ? matches : (area) => groupOf(area) === group);
  return setting("prices") ? found.filter((area) => area.price_period === setting("prices")) : found;
}

export function Ranking({ name, call, chosen }) {
  const areas = call.data?.areas ?? [];
  const groups = [...Map.groupBy(areas, groupOf)].map(([group, its]) => [group, `${asAStart(group)} (${its.length})`]);
  const periods = [...new Set(areas.map((area) => area.price_period).filter(Boolean))].toSorted().toReversed();
  const isSearching = setting("search").trim() !== "";
  const controls = html`
    <div class="controls">
      <${SearchBox} name="search" label="Find an area" />
      ${
        groups.length > 1 &&
        html`
          <${SettingList}
            name="group"
            label="Among"
            options=${groups}
            usual=${usualGroup(areas, chosen)}
            disabled=${isSearching}
          />
        `
      }
      ${
        (periods.length > 1 || setting("prices")) &&
        html`<${SettingList} name="prices" label="With prices of" options=${[["", "Any period"], ...periods]} />`
      }
    </div>
  `;
  return html`
    <${Card} title="Areas, with the most affordable ranked first" call=${call} controls=${controls}>
      ${({ money }) => html`
        <${Areas}
          name=${name}
          areas=${areas}
          chosen=${chosen}
          money=${money}
          newest=${periods[0]}
          isSearching=${isSearching}
        />
      `}
    <//>
  `;
}

function Areas({ name, areas, chosen, money, newest, isSearching }) {
  const rows = areasListed(areas, chosen);
  const withGroup = (text, area) => html`${text}<span class="detail">${groupOf(area)}</span>`;
  const showPeriod = (period) =>
    period && period !== newest ? html`<${Pill} tone="amber">${period}<//>` : (period ?? "None");
  const columns = [
    { label: "Rank", value: (area) => area.rank, unit: COUNT, isFigure: false },
    {
      label: "Area",
      value: nameOf,
      show: isSearching ? withGroup : null,
      href: (area) => addressWith({}, ["affordability", name, area.area]),
      wraps: true,
    },
    { label: "DHAI", value: (area) => area.dhai, unit: INDEX },
    { label: "HAI", value: (area) => area.hai, unit: INDEX },
    { label: "Income needed", value: (area) => area.income_needed, unit: money },
    { label: "Prices of", value: (area) => area.price_period, show: showPeriod },
    { label: "Code", value: (area) => area.area, isOnlyInFile: true },
    { label: "Group", value: groupOf, isOnlyInFile: true },
  ];
  const whenEmpty = areas.length > 0 ? "No area matches." : "None of this study's price series has been published.";
  return html`
    <${Cautions} texts=${[mixedPeriodsNote(rows), unrankedNote(rows)]} />
    <${Table}
      name="Areas"
      columns=${columns}
      rows=${rows}
      rowKey=${(area) => area.area}
      rowClass=${(area) => (area === chosen ? "chosen" : null)}
      sortSetting="order"
      scrolls
      whenEmpty=${whenEmpty}
    />
  `;
}

/** A ranking has no one date if its areas' prices end at different times. */
function mixedPeriodsNote(areas) {
  const byPeriod = [
    ...Map.groupBy(
      areas.filter((area) => area.price_period),
      (area) => area.price_period,
    ),
  ];
  const counts = byPeriod
    .toSorted(([one], [other]) => other.localeCompare(one))
    .map(([period, its]) => `${period} for ${counted(its.length, "area")}`);
  return counts.length > 1 && `These are not like for like. Prices are of ${listed(counts)}.`;
}

function unrankedNote(areas) {
  const count = areas.filter((area) => area.dhai == null).length;
  return count > 0 && `${counted(count, "area has", "areas have")} no DHAI, and so no rank. Choose one to see why.`;
}
