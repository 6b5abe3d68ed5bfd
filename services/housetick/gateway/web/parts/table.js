// Every table on the desk. It can be sorted by any column, and saved as a file.
//
// A column is described by these. Only the first two are needed.
//   label     is its heading.
//   value     gives a row's number or text, or null. This is what is sorted, and what goes in the file.
//   unit      is one of those in format.js. By default the column is text.
//   show      gives what to draw for a value and its row, in place of what the unit would.
//   href      gives the address of what is behind a row's cell, or null.
//   bar       draws a bar for each value. It is true, or a function that gives a row's colour.
//   sortKey   names the column to whoever does the sorting, if that is not this table.
//   sortValue gives what to sort a row by, if that is not its value.
//   isFigure, isSupposed, wraps and isUnbroken change how it looks.
//   isAction and isOnlyInFile keep it out of the file, or off the page.

import { addressWith, currentAddress, goTo, setting } from "../core/address.js";
import { counted, TEXT } from "../core/format.js";
import { html, useContext, useLayoutEffect, useRef, useState } from "../core/preact.js";
import { fileNameOf, saveCsv } from "../core/saving.js";
import { Bar, scaleOf } from "./bar.js";
import { VersionContext } from "./card.js";
import { Empty } from "./labels.js";

const ROWS_AT_FIRST = 100;
/** On a phone, each row of a table with more columns than this becomes a block, so that no figure is cut off. */
const MOST_COLUMNS_ON_A_PHONE = 3;
const COLLATOR = new Intl.Collator("en-GB", { numeric: true });

/**
 * @param {object} props
 * @param {string} props.name What the table is of. It names the table to a screen reader, and names its file.
 * @param {function} [props.rowKey] Gives what tells a row from the others, so that it keeps the focus when it moves.
 * @param {function} [props.rowClass] Gives "total" or "chosen" for a row that stands out.
 * @param {object} [props.total] A last row, which is never sorted.
 * @param {boolean} [props.isInOrder] If so, the rows' order has a meaning, and they cannot be sorted.
 * @param {string} [props.sortSetting] The setting of the address that keeps the sort. By default it is not kept.
 * @param {string} [props.usualSort] The sort while that setting is empty, such as "balance:desc".
 * @param {boolean} [props.isSortedElsewhere] If so, the gateway sorts by that setting, and columns have a `sortKey`.
 * @param {boolean} [props.scrolls] If so, every row is drawn, in a box that scrolls.
 * @param {boolean} [props.isGrid] If so, it keeps its rows and columns on a phone, and scrolls sideways.
 * @param {*} [props.tools] More controls for the line under the table.
 */
export function Table(props) {
  const { name, rows, total, scrolls = false, whenEmpty = "There is nothing to list." } = props;
  const { saveLabel = "Download CSV" } = props;
  const columns = props.columns.filter((column) => !column.isOnlyInFile);
  const [sort, setSort] = useSort(props.sortSetting, props.usualSort);
  const [mostRows, setMostRows] = useState(ROWS_AT_FIRST);
  const version = useContext(VersionContext);
  const box = useFocusKept();
  useLayoutEffect(() => scrollToChosenRow(box.current), []);
  if (rows.length === 0) {
    return html`<${Empty}>${whenEmpty}<//>`;
  }

  const ordered = props.isSortedElsewhere ? rows : sortedRows(rows, columns, sort);
  const shown = scrolls || props.isSortedElsewhere ? ordered : ordered.slice(0, mostRows);
  const scales = columns.map((column) => column.bar && scaleOf(rows.map(column.value), column.unit));
  const stacks = columns.length > MOST_COLUMNS_ON_A_PHONE && !props.isGrid;
  const canSort = (column) => (props.isSortedElsewhere ? column.sortKey : !props.isInOrder && rows.length > 1);

  function save() {
    const filed = props.columns.filter((column) => !column.isAction);
    const cells = [...ordered, ...(total ? [total] : [])].map((row) => filed.map((column) => column.value(row)));
    const fileName = fileNameOf([...currentAddress().segments.slice(1), name, version]);
    saveCsv(`${fileName}.csv`, [filed.map((column) => column.label), ...cells]);
  }

  return html`
    <div class=${scrolls ? "table-box scrolls" : "table-box"} ref=${box} tabindex="0" role="group" aria-label=${name}>
      <table aria-label=${name} class=${stacks ? "stacks" : null}>
        <thead class=${props.hidesHeadings ? "unseen" : null}>
          <tr>
            ${columns.map(
              (column) => html`
                <${Heading} column=${column} sort=${sort} onSort=${canSort(column) && !column.isAction && setSort} />
              `,
            )}
          </tr>
        </thead>
        <tbody>
          ${shown.map(
            (row, position) => html`
              <${Row}
                key=${props.rowKey?.(row) ?? position}
                row=${row}
                columns=${columns}
                scales=${scales}
                class=${props.rowClass?.(row)}
              />
            `,
          )}
        </tbody>
        ${total && html`<tfoot><${Row} row=${total} columns=${columns} scales=${[]} class="total" /></tfoot>`}
      </table>
    </div>
    <div class="table-tools">
      ${
        shown.length < rows.length &&
        html`
          <span>The first ${shown.length} of ${counted(rows.length, "row")}.</span>
          <button class="plain" onClick=${() => setMostRows(Infinity)}>Show all</button>
        `
      }
      ${props.tools}
      <button class="plain" onClick=${save} aria-label="${saveLabel}: ${name}">${saveLabel}</button>
    </div>
  `;
}

function Heading({ column, sort, onSort }) {
  const key = sortKeyOf(column);
  const isSorted = sort?.key === key;
  const direction = sort?.isDescending ? "descending" : "ascending";
  const reverse = () => onSort({ key, isDescending: isSorted ? !sort.isDescending : isFigure(column) });
  const label = column.isAction ? html`<span class="unseen">${column.label}</span>` : column.label;
  return html`
    <th scope="col" class=${classOf(column)} aria-sort=${isSorted ? direction : null}>
      ${onSort ? html`<button onClick=${reverse}>${label}</button>` : label}
    </th>
  `;
}

function Row({ row, columns, scales, class: className }) {
  const cells = columns.map((column, position) => {
    const value = column.value(row);
    const content = column.show ? column.show(value, row) : (column.unit ?? TEXT).show(value);
    const href = value == null ? null : column.href?.(row);
    const current = className === "chosen" ? "true" : null;
    const linked = href ? html`<a href=${href} aria-current=${current}>${content}</a>` : content;
    const scale = scales[position];
    const colour = typeof column.bar === "function" ? column.bar(row) : "accent";
    const drawn = scale ? html`<${Bar} value=${value} scale=${scale} colour=${colour}>${linked}<//>` : linked;
    return html`<td class=${classOf(column)} data-label=${column.isAction ? null : column.label}>${drawn}</td>`;
  });
  return html`<tr class=${className}>${cells}</tr>`;
}

function isFigure(column) {
  return Boolean(column.isFigure ?? column.unit?.isFigure);
}

function classOf(column) {
  const classes = {
    figure: isFigure(column) || column.isAction,
    supposed: column.isSupposed,
    short: column.unit?.isFigure && !isFigure(column),
    wraps: column.wraps,
    unbroken: column.isUnbroken,
    barred: column.bar,
  };
  return (
    Object.keys(classes)
      .filter((name) => classes[name])
      .join(" ") || null
  );
}

function sortKeyOf(column) {
  return column.sortKey ?? column.label;
}

/** In an address, a sort is written as the command line has it: "balance:desc". */
function useSort(settingName, usualSort = "") {
  const ownState = useState(null);
  if (!settingName) {
    return ownState;
  }
  const [, key, direction] = /^(.*):(asc|desc)$/s.exec(setting(settingName) || usualSort) ?? [];
  const setSort = (sort) => goTo(addressWith({ [settingName]: `${sort.key}:${sort.isDescending ? "desc" : "asc"}` }));
  return [key ? { key, isDescending: direction === "desc" } : null, setSort];
}

/** Rows with nothing in the column come last, whichever way the rest go. */
function sortedRows(rows, columns, sort) {
  const column = columns.find((candidate) => sortKeyOf(candidate) === sort?.key);
  if (!column) {
    return rows;
  }
  const known = rows.filter((row) => column.value(row) != null);
  const sign = sort.isDescending ? -1 : 1;
  const sortValues = new Map(known.map((row) => [row, (column.sortValue ?? column.value)(row)]));
  known.sort((one, other) => sign * compare(sortValues.get(one), sortValues.get(other)));
  return [...known, ...rows.filter((row) => column.value(row) == null)];
}

function compare(one, other) {
  return typeof one === "number" ? one - other : COLLATOR.compare(one, other);
}

/** A browser takes the focus from a row that is moved. This gives it back, so that a release never moves the focus. */
function useFocusKept() {
  const box = useRef(null);
  const focused = box.current?.contains(document.activeElement) ? document.activeElement : null;
  useLayoutEffect(() => {
    if (focused?.isConnected && document.activeElement !== focused) {
      focused.focus({ preventScroll: true });
    }
  });
  return box;
}

/** A link to a member of a long list opens with that member in sight. Only the list's own box is scrolled. */
function scrollToChosenRow(box) {
  const row = box?.querySelector("tr.chosen");
  if (row) {
    box.scrollTop = row.offsetTop - box.clientHeight / 2;
  }
}
