// A few figures of one record, as headlines, or beside those of a what-if.
//
// Each figure is described as `{ label, value, unit, href, whyMissing }`. `value` is a function of the record, and
// gives null where there is no figure. `href` leads to what is behind the figure. Those last two are optional.

import { setting } from "../core/address.js";
import { difference, momentInWords, TEXT } from "../core/format.js";
import { html } from "../core/preact.js";
import { Hint, Notice } from "./labels.js";
import { Table } from "./table.js";

/** `compared` is the call for the same record at another version, and `recordIn` finds the record in its data. */
export function Headlines({ figures, record, compared, recordIn = (data) => data }) {
  const earlier = compared?.data ? recordIn(compared.data) : null;
  const moment = momentInWords(setting("vs"));
  return html`
    <dl class="headlines">
      ${figures.map(
        (figure) => html`<${Headline} key=${figure.label} figure=${figure} record=${record} earlier=${earlier} />`,
      )}
    </dl>
    ${earlier && html`<${Hint}>Each change is from ${moment}.<//>`}
    ${
      compared?.error &&
      html`<${Notice} tone="amber">This cannot be compared with ${moment}. ${compared.error.message}<//>`
    }
  `;
}

function Headline({ figure, record, earlier }) {
  const { label, unit = TEXT, href, whyMissing } = figure;
  const value = figure.value(record);
  const text = unit.show(value);
  return html`
    <div>
      <dt>${label}</dt>
      <dd>${href && value != null ? html`<a href=${href}>${text}</a>` : text}</dd>
      ${value == null && whyMissing && html`<dd class="detail">${whyMissing}</dd>`}
      ${earlier && html`<dd class="detail">${comparison(value, figure.value(earlier), unit)}</dd>`}
    </div>
  `;
}

function comparison(value, earlierValue, unit) {
  if (value === earlierValue) {
    return value == null ? null : "unchanged";
  }
  const change = unit.isFigure ? difference(value, earlierValue) : null;
  const was = unit.show(earlierValue);
  return change === null ? `was ${was}` : `${unit.change(change)}, from ${was}`;
}

/** Sets a what-if's figures beside the real ones. */
export function SideBySide({ name, figures, real, supposed, headings = ["Real", "What if"] }) {
  const rows = figures.map(({ label, value, unit }) => ({ label, unit, real: value(real), supposed: value(supposed) }));
  const inItsUnit = (value, row) => row.unit.show(value);
  const columns = [
    { label: "Figure", value: (row) => row.label },
    { label: headings[0], value: (row) => row.real, show: inItsUnit, isFigure: true },
    { label: headings[1], value: (row) => row.supposed, show: inItsUnit, isFigure: true, isSupposed: true },
    {
      label: "Change",
      value: (row) => difference(row.supposed, row.real),
      show: (change, row) => row.unit.change(change),
      isFigure: true,
    },
  ];
  return html`<${Table} name=${name} columns=${columns} rows=${rows} isInOrder />`;
}

/** A table of labelled facts. Each of `facts` is `[label, value, unit]`, and a fact with no unit is text. */
export function Facts({ name, facts }) {
  const columns = [
    { label: "Detail", value: ([label]) => label },
    {
      label: "Value",
      value: ([, value]) => value,
      show: (value, [, , unit = TEXT]) => unit.show(value),
      isFigure: true,
      wraps: true,
    },
  ];
  return html`<${Table} name=${name} columns=${columns} rows=${facts} isInOrder hidesHeadings />`;
}
