// The appraisal of a policy's benchmark site. It has the lines of reports/appraisal_table.py.

import { POUNDS, POUNDS_AND_PENCE, RATE } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { Empty, Hint } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";

const VALUATION_HEADINGS = {
  as_stated: "Base, stated",
  scaled: "Base, scaled",
  at_cell: "At the cell",
  at_figures: "At the figures",
};
const WHY_THERE_IS_NONE = {
  printed: "the policy's source prints the target, and not the site's figures behind it.",
  imported: "an imported matrix has no benchmark site.",
  fitted: "a fitted formula has no benchmark site.",
  appraised: "the policy was stored without its benchmark site. Apply its file again to add the site.",
};

export function Appraisal({ target }) {
  const { appraisal } = target;
  if (!appraisal) {
    const reason = WHY_THERE_IS_NONE[target.cell_source] ?? "housetick holds no benchmark site for this policy.";
    return html`<${Empty}>There is no appraisal: ${reason}<//>`;
  }
  // While an index is missing, there are only the two valuations at base.
  const names = Object.keys(VALUATION_HEADINGS).filter((name) => appraisal[name]);
  const columns = [
    { label: "Line", value: (line) => line.label },
    ...names.map((name) => ({
      label: VALUATION_HEADINGS[name],
      value: (line) => appraisal[name][line.field],
      show: (value, { format = POUNDS.show }) => format(value),
      isFigure: true,
    })),
  ];
  return html`
    <${Table}
      name="Appraisal"
      columns=${columns}
      rows=${linesOf(appraisal.site)}
      rowClass=${(line) => (line.isTotal ? "total" : null)}
      isInOrder
    />
    ${explanation(appraisal, target.cell_source).map((sentence) => html`<${Hint}>${sentence}<//>`)}
  `;
}

function linesOf(site) {
  const interest = `${rate(site.finance_rate_pct)} a year`;
  return [
    { label: "Affordable homes", field: "affordable_pct", format: rate },
    { label: "Change in house prices", field: "price_change_pct", format: change },
    { label: "Change in build costs", field: "cost_change_pct", format: change },
    { label: "Change in land value", field: "land_change_pct", format: change },
    { label: "Sale price a m²", field: "sale_price_per_m2", format: price },
    { label: "Market sales", field: "market_sales" },
    { label: `Affordable sales, ${price(site.affordable_price_per_m2)} a m²`, field: "affordable_sales" },
    { label: "Gross development value", field: "gross_development_value", isTotal: true },
    { label: `Build costs, ${price(site.build_cost_per_m2)} a m²`, field: "build_costs" },
    { label: `Fees, ${rate(site.fees_pct)} of build costs`, field: "fees" },
    { label: `Contributions, ${price(site.contributions_per_home)} a home`, field: "contributions" },
    { label: `Interest on those three, ${interest}`, field: "interest_on_outlay" },
    { label: `Selling costs, ${rate(site.selling_costs_pct)} of market sales`, field: "selling_costs" },
    { label: `Profit, ${rate(site.profit_pct)} of market sales`, field: "market_profit" },
    { label: `Profit, ${rate(site.affordable_profit_pct)} of affordable sales`, field: "affordable_profit" },
    { label: `Land purchase costs, ${rate(site.land_purchase_costs_pct)}`, field: "land_purchase_costs" },
    { label: `Interest on the land, ${interest}`, field: "interest_on_land" },
    { label: "Rounding", field: "rounding" },
    { label: "Residual land value", field: "residual_land_value", isTotal: true },
    {
      label: `Alternative use value, ${price(site.alternative_use_value_per_ha)} a ha`,
      field: "alternative_use_value",
    },
    { label: "Landowner's premium", field: "landowner_premium" },
    { label: "Threshold land value", field: "threshold_land_value", isTotal: true },
    { label: "Residual less threshold", field: "headroom", isTotal: true },
    { label: "Tipping point, in affordable homes", field: "tipping_point_pct", format: tippingPoint },
  ];
}

function explanation(appraisal, cellSource) {
  const sentences = [
    `Price scaling: the sale price is changed by ${change(appraisal.price_scaling_pct)}, so that the site is just ` +
      `viable at the base target of ${appraisal.scaled.affordable_pct}%. ` +
      "The rates beside the lines are at the base date.",
  ];
  if (appraisal.at_cell) {
    const sourceOfTarget =
      cellSource === "appraised"
        ? "The target is the tipping point at the cell, to the nearest percent and no higher than the cap."
        : "The target is from the matrix's file, so the appraisal is only a check on it.";
    sentences.push(`${sourceOfTarget} The last column has each index at its own figure, and sets no target.`);
  }
  return sentences;
}

function price(amount) {
  return Number.isInteger(amount) ? POUNDS.show(amount) : POUNDS_AND_PENCE.show(amount);
}

function rate(percentage) {
  return RATE.show(percentage);
}

function change(percentage) {
  return percentage > 0 ? `+${rate(percentage)}` : rate(percentage);
}

function tippingPoint(percentage) {
  return percentage == null ? "none" : rate(percentage);
}
