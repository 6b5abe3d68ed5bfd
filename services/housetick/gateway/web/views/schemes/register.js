// #/registers/<name> shows what a landlord gains on the shares of homes that it has kept, as purchasers buy them out.

import { addressOfSeries } from "../../core/address.js";
import { POUNDS, RATE, SHORT_POUNDS } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useCall, useComparedCall } from "../../core/use-call.js";
import { asAt, Card } from "../../parts/card.js";
import { Headlines } from "../../parts/figures.js";
import { Cautions, Empty } from "../../parts/labels.js";
import { FirstOf, Page, SegmentList, useDefinitionNames } from "../../parts/page.js";
import { Table } from "../../parts/table.js";

const OPTIONS = { service: "ownership" };
const LABELS = {
  initial_value: "Initial value",
  remaining_value: "Value remaining",
  realised_surplus: "Realised surplus",
  unrealised_surplus: "Unrealised surplus",
};

export function RegisterView({ names: [name] }) {
  const registers = useDefinitionNames("register");
  const request = name === undefined ? null : { name };
  const call = useCall("GetSurplus", request, OPTIONS);
  const compared = useComparedCall("GetSurplus", request, OPTIONS);
  if (!request) {
    return html`
      <${FirstOf} title="Retained shares" ...${registers}>
        <${Empty}>
          No register of shares has been applied. The manual's page on low-cost home ownership says how to write one.
        <//>
      <//>
    `;
  }
  const about = ({ surplus }) => [asAt(surplus.as_at), `${RATE.show(surplus.staircasing_pct)} bought out a year`];
  return html`
    <${Page}
      title=${name}
      kind="Register of retained shares"
      controls=${html`<${SegmentList} label="Register" position=${1} names=${registers.names} />`}
    >
      <${Card} call=${call} about=${about}>
        ${({ surplus }) => html`<${Top} surplus=${surplus} compared=${compared} />`}
      <//>
      ${
        call.data &&
        html`
          <${Card} title="By area" call=${call} about=${about}>
            ${({ surplus }) => html`<${Areas} areas=${surplus.areas} />`}
          <//>
        `
      }
    <//>
  `;
}

/** Gives a field of a Surplus or an AreaSurplus, unless none of its shares could be valued. */
function ifValued(record, field) {
  return record.unvalued > 0 && record.initial_value === 0 ? null : record[field];
}

function Top({ surplus, compared }) {
  const figures = Object.entries(LABELS).map(([field, label]) => ({
    label,
    value: (one) => ifValued(one, field),
    unit: SHORT_POUNDS,
  }));
  const leftOut =
    surplus.unvalued > 0 &&
    `Shares of ${POUNDS.show(surplus.unvalued)} are left out, because no series of prices reaches back to them.`;
  return html`
    <${Headlines} figures=${figures} record=${surplus} compared=${compared} recordIn=${(data) => data.surplus} />
    <${Cautions} texts=${[leftOut, ...surplus.freshness.map((series) => series.note)]} />
  `;
}

function Areas({ areas }) {
  const columns = [
    { label: "Area", value: (area) => area.area, isUnbroken: true },
    { label: "Follows", value: (area) => area.series, href: (area) => area.period && addressOfSeries(area.series) },
    { label: "Prices of", value: (area) => area.period },
    ...Object.entries(LABELS).map(([field, label]) => ({
      label,
      value: (area) => ifValued(area, field),
      unit: POUNDS,
    })),
    { label: "Left out", value: (area) => area.unvalued, unit: POUNDS },
  ];
  return html`<${Table} name="By area" columns=${columns} rows=${areas} />`;
}
