// #/new-loans/<basis> prices the guarantee on loans that have not been made: a rate card, and a quote for any one loan.

import { addressWith, setting } from "../../core/address.js";
import { asAStart, BASIS_POINTS, FINE_PERCENT, listed, PLAIN, RATE } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useCall } from "../../core/use-call.js";
import { Card } from "../../parts/card.js";
import { SettingList } from "../../parts/form.js";
import { Cautions, Empty, Hint } from "../../parts/labels.js";
import { FirstOf, Page, SegmentList, useDefinitionNames } from "../../parts/page.js";
import { Table } from "../../parts/table.js";
import { aboutFooting, NoBasis } from "./footing.js";
import { LargestAdvances, Quote, showPremium } from "./quote.js";

const MEASURES = {
  cost_pct: { label: "Cost, as a share of the advance", unit: FINE_PERCENT },
  breakeven_premium_bp: { label: "Break-even premium", unit: BASIS_POINTS, show: showPremium },
};
/** A cell of the card leads to a quote for a home of this value. The cost as a share is the same for any value. */
const QUOTED_VALUE = 300_000;

export function NewLoansView({ names: [basis] }) {
  const bases = useDefinitionNames("basis");
  const call = useCall("GetRateCard", basis === undefined ? null : { basis }, { service: "nneg" });
  if (basis === undefined) {
    return html`<${FirstOf} title="Rate card" ...${bases}><${NoBasis} /><//>`;
  }
  const controls = html`
    <${SegmentList}
      label="Basis"
      position=${1}
      names=${bases.names}
      addressFor=${(other) => addressWith({}, ["new-loans", other])}
    />
  `;
  const about = ({ card }) => aboutFooting(card.footing);
  return html`
    <${Page} title="Rate card: ${basis}" kind="Guarantees on new loans" controls=${controls} compares=${false}>
      <${Card} title="The guarantee on a new lump sum, by age and LTV" call=${call} about=${about}>
        ${({ card }) => html`<${RateCard} card=${card} />`}
      <//>
      <${Quote} basis=${basis} />
      ${
        call.data?.card.largest_advances.length > 0 &&
        html`
          <${Card} title="The largest advance on a new index-linked loan" call=${call} about=${about}>
            ${({ card }) => html`<${LargestAdvances} advances=${card.largest_advances} />`}
          <//>
        `
      }
    <//>
  `;
}

function RateCard({ card }) {
  const cautions = html`<${Cautions} texts=${card.footing.notes} />`;
  if (card.cells.length === 0) {
    return html`${cautions}<${Empty}>This basis can price nothing yet.<//>`;
  }
  const measure = setting("measure") in MEASURES ? setting("measure") : "cost_pct";
  const options = Object.entries(MEASURES).map(([name, { label }]) => [name, label]);
  const byProduct = Map.groupBy(card.cells, (cell) => `${cell.product} at ${RATE.show(cell.rate_pct)}`);
  const borrowers =
    card.sex.length > 1 ? `two borrowers of the same age, ${listed(card.sex)}` : `one ${card.sex[0]} borrower`;
  return html`
    ${cautions}
    <div class="controls"><${SettingList} name="measure" label="Measure" options=${options} usual="cost_pct" /></div>
    <${Hint}>Each loan is to ${borrowers}. Choose a figure to see it as a quote, year by year.<//>
    ${[...byProduct].map(
      ([product, cells]) =>
        html`<${Grid} key=${product} product=${product} cells=${cells} measure=${measure} sexes=${card.sex} />`,
    )}
  `;
}

function Grid({ product, cells, measure, sexes }) {
  const ages = [...new Set(cells.map((cell) => cell.age))];
  const ltvs = [...new Set(cells.map((cell) => cell.ltv_pct))];
  const cellAt = (age, ltv) => cells.find((cell) => cell.age === age && cell.ltv_pct === ltv);
  const quoteOf = (cell) =>
    addressWith({
      value: QUOTED_VALUE,
      advance: (QUOTED_VALUE * cell.ltv_pct) / 100,
      rate_pct: cell.rate_pct,
      product: cell.product,
      age: cell.age,
      sex: sexes[0],
      second_age: sexes[1] && cell.age,
      second_sex: sexes[1],
      drawdown: null,
      undrawn: null,
    });
  const columns = [
    { label: "Age", value: (age) => age, unit: PLAIN, isFigure: false },
    ...ltvs.map((ltv) => ({
      ...MEASURES[measure],
      label: `${RATE.show(ltv)} LTV`,
      value: (age) => cellAt(age, ltv)[measure],
      href: (age) => quoteOf(cellAt(age, ltv)),
    })),
  ];
  const title = asAStart(product);
  return html`
    <h3>${title}</h3>
    <${Table} name="${title}: ${MEASURES[measure].label}" columns=${columns} rows=${ages} isInOrder isGrid />
  `;
}
