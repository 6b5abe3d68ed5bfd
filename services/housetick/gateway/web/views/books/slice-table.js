// A slice as a table, in which each group leads to its loans.

import { filtersOfGroup } from "../../core/filters.js";
import { unitOfMeasure } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { asAt } from "../../parts/card.js";
import { Cautions } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";
import { labelsOf } from "./book.js";

export const NOT_GIVEN = "(not given)";

/** `by` and `where` are the groupings and the filters that the slice was asked for with, as text. */
export function SliceTable({ book, slice, by, where, name, sortSetting }) {
  const isTotal = (row) => row === slice.total;
  const loansOf = (row, groupings) => {
    const ofTheGroup = isTotal(row)
      ? []
      : groupings.flatMap((grouping, position) => filtersOfGroup(grouping, row.groups[position]));
    return book.loans([...where, ...ofTheGroup], { scenario: slice.scenario });
  };
  const groupLabels = labelsOf(slice.by);
  const groupColumns = slice.by.map((heading, position) => ({
    label: groupLabels[position],
    sortKey: heading.name,
    value: (row) => (isTotal(row) ? ["All"][position] : row.groups[position] || NOT_GIVEN),
    show: (text) => text,
    href: (row) => loansOf(row, by.slice(0, position + 1)),
    // The gateway puts bands and numbers in their own order, which is not that of their names.
    sortValue: (row) => (position === 0 ? slice.rows.indexOf(row) : row.groups[position]),
  }));
  const measureColumns = slice.measures.map((measure, position) => ({
    label: measure.label,
    sortKey: measure.name,
    value: (row) => row.figures[position].value,
    unit: unitOfMeasure(measure),
    href: measure.name === "loans" ? (row) => loansOf(row, by) : null,
    bar: measure.name === "balance_share_pct" && slice.by.length > 0,
  }));
  const isCut = slice.by.length > 0;
  return html`
    <${Cautions} texts=${slice.notes} />
    <${Table}
      name=${name}
      columns=${[...groupColumns, ...measureColumns]}
      rows=${isCut ? slice.rows : [slice.total]}
      total=${isCut ? slice.total : null}
      rowKey=${(row) => JSON.stringify(row.groups)}
      sortSetting=${sortSetting}
      whenEmpty="There are no loans to show."
    />
  `;
}

/** For a card's footer: what a slice's figures rest on. */
export function aboutSlice(slice) {
  const worstYear = slice.year ? `, in year ${slice.year}, its worst` : "";
  return [
    asAt(slice.as_at),
    slice.scenario && `under ${slice.scenario}${worstYear}`,
    slice.basis && `basis ${slice.basis}`,
    slice.day && `priced on ${slice.day}`,
  ];
}
