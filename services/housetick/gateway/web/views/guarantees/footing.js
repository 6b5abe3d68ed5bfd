// What a guarantee's price rests on, and why there may be none.

import { RATE } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { Empty } from "../../parts/labels.js";

export const WHY_UNPRICED = {
  no_valuation: "the tape gives no valuation of the home",
  no_index: "no house prices reach the home",
  no_curve: "the basis's yield curve has not been published for the day",
  no_index_linked_basis: "the basis has no section for index-linked loans",
};

/** For a card's footer. A basis with a flat rate has no curve, and so none is named. */
export function aboutFooting(footing) {
  return [
    `basis ${footing.basis}`,
    footing.day && `priced on ${footing.day}`,
    footing.curve_date && `curve of ${footing.curve_date}`,
    footing.deferment_pct != null && `deferment rate ${RATE.show(footing.deferment_pct)}`,
  ];
}

/** Gives a field of Guarantees or GuaranteeFigures. Where no loan has a price, the API has 0 and this has null. */
export function ifPriced(record, field) {
  return hasPrice(record) ? record[field] : null;
}

export function hasPrice(record) {
  return record.loans === 0 || record.indexed_value > 0;
}

export function NoBasis() {
  return html`
    <${Empty}>
      No basis has been applied, so nothing can be priced. Try <code>housetick apply examples/basis.toml</code>.
    <//>
  `;
}
