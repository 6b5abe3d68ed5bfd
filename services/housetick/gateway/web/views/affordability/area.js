// One area of a study: its indices, their history, their inputs, and a what-if.

import { addressOfSeries } from "../../core/address.js";
import { COUNT, changeIn, FINE_PERCENT, INDEX, inWords, PERCENT, RATE, unitOfLevels } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useComparedCall } from "../../core/use-call.js";
import { Card } from "../../parts/card.js";
import { Headlines } from "../../parts/figures.js";
import { Cautions, Empty, Hint } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";
import { colourOfChange } from "../books/book.js";
import { AreaHistory, JUST_AFFORDABLE, Sentiment } from "./history.js";
import { groupOf, nameOf } from "./ranking.js";
import { AreaWhatIf } from "./what-if.js";

const CHANGE_LABELS = {
  price: "Prices",
  rate: "Interest rates",
  income: "Incomes",
  tax: "Tax",
  expectations: "Expected growth",
};
const MONEY_INPUTS = ["value", "base_value", "income", "pay", "council_tax", "median_price"];

/** `call` is the ranking's, whose answer has every figure of the area but its history. */
export function Area({ area, areas, call }) {
  const { money } = call.data;
  const compared = useComparedCall(
    "GetAffordability",
    { name: area.name, area: area.area },
    { service: "affordability" },
  );
  const about = () => [
    area.period && `For ${area.period}`,
    area.price_period ? `prices of ${area.price_period}` : "no prices",
  ];
  const card = (title, content) => html`<${Card} title=${title} call=${call} about=${about}>${() => content}<//>`;
  return html`
    ${card(nameOf(area), html`<${Top} area=${area} areas=${areas} money=${money} compared=${compared} />`)}
    <${AreaHistory} area=${area} />
    <${AreaWhatIf} area=${area} money=${money} />
    ${card("Inputs", html`<${Inputs} inputs=${area.inputs} money=${money} />`)}
    ${card("What the user cost is made of", html`<${UserCost} area=${area} />`)}
    ${card(
      area.change ? `Why the DHAI has changed since ${area.change.since}` : "Change in DHAI",
      html`<${Change} change=${area.change} />`,
    )}
    ${area.sentiment_series && html`<${Sentiment} area=${area} />`}
  `;
}

function Top({ area, areas, money, compared }) {
  const figures = [
    { label: "DHAI", value: (one) => one.dhai, unit: INDEX, whyMissing: "Undefined" },
    { label: "HAI", value: (one) => one.hai, unit: INDEX },
    ...(area.hoi_pct == null ? [] : [{ label: "HOI", value: (one) => one.hoi_pct, unit: PERCENT }]),
    { label: "User cost", value: (one) => one.user_cost_pct, unit: FINE_PERCENT },
    { label: "Income needed", value: (one) => one.income_needed, unit: money },
  ];
  const ranked = areas.filter((other) => other.group === area.group && other.rank != null).length;
  const rank =
    area.rank == null
      ? "It has no rank."
      : `It ranks ${COUNT.show(area.rank)} of ${COUNT.show(ranked)} among ${groupOf(area)}.`;
  const cautions = [
    area.undefined,
    inputsThatAre("Missing", area.missing),
    inputsThatAre("Stale", area.stale),
    ...area.notes,
  ];
  return html`
    <${Headlines} figures=${figures} record=${area} compared=${compared} recordIn=${(data) => data.affordability} />
    <p class="rank">${rank}</p>
    <${Hint}>
      At ${JUST_AFFORDABLE}, the median family can just afford the home with ${RATE.show(area.income_share_pct)} of its
      income. Its code is ${[area.area, ...area.other_codes].join(", and also ")}.
    <//>
    <${Cautions} texts=${cautions} />
  `;
}

/** Gives a sentence such as "Stale: income, mortgage rate.", or false if there are no such inputs. */
function inputsThatAre(fault, inputNames) {
  return inputNames.length > 0 && `${fault}: ${inputNames.map(inWords).join(", ").toLowerCase()}.`;
}

function Inputs({ inputs, money }) {
  const workedOut = inputs.some((input) => input.name === "pay") ? ["value", "income"] : ["value"];
  const sourceOf = (input) => input.series || (workedOut.includes(input.name) ? "Worked out" : "Stated");
  function unitOf({ name, series }) {
    if (name.endsWith("_pct")) {
      return RATE;
    }
    return MONEY_INPUTS.includes(name) ? money : unitOfLevels(series);
  }
  // An input that is made from several series names them with spaces between.
  const isOneSeries = (input) => input.period && /^\S+$/.test(input.series);
  const columns = [
    { label: "Input", value: (input) => inWords(input.name) },
    {
      label: "From",
      value: sourceOf,
      href: (input) => isOneSeries(input) && addressOfSeries(input.series),
      wraps: true,
    },
    { label: "Period", value: (input) => input.period },
    {
      label: "Figure",
      value: (input) => input.value,
      show: (value, input) => unitOf(input).show(value),
      isFigure: true,
    },
  ];
  return html`<${Table} name="Inputs" columns=${columns} rows=${inputs} isInOrder />`;
}

function UserCost({ area }) {
  if (!area.user_cost) {
    return html`<${Empty}>An input is missing, so there is no user cost.<//>`;
  }
  const parts = Object.entries(area.user_cost).map(([field, share]) => ({ label: inWords(field), share }));
  const columns = [
    { label: "Part", value: (part) => part.label },
    {
      label: "Of the home's value, a year",
      value: (part) => part.share,
      unit: FINE_PERCENT,
      bar: (part) => colourOfChange(part.share),
    },
  ];
  return html`
    <${Table}
      name="User cost"
      columns=${columns}
      rows=${parts}
      total=${{ label: "User cost", share: area.user_cost_pct }}
      isInOrder
    />
  `;
}

function Change({ change }) {
  if (!change) {
    return html`<${Empty}>There is no earlier figure to compare with.<//>`;
  }
  const parts = Object.entries(CHANGE_LABELS).map(([field, label]) => ({ label, points: change[field] }));
  const columns = [
    { label: "From", value: (part) => part.label },
    {
      label: "Points",
      value: (part) => part.points,
      unit: changeIn(INDEX),
      bar: (part) => colourOfChange(part.points),
    },
  ];
  return html`
    <${Table}
      name="Change in DHAI"
      columns=${columns}
      rows=${parts}
      total=${{ label: "The whole change", points: change.total }}
      isInOrder
    />
  `;
}
