// Choosing which of a book's loans to look at. The filters are in the setting `where`, and the scenario in `scenario`.

import { addressWith, goTo, settingList } from "../../core/address.js";
import { filterText, quoted } from "../../core/filters.js";
import { html, useState } from "../../core/preact.js";
import { useCall } from "../../core/use-call.js";
import { Field, Form, SettingList } from "../../parts/form.js";
import { isOwnColumn, labelsOf, useScenarioNames } from "./book.js";

const OF_ANY_COLUMN = ["in", "not in", "is missing", "is not missing"];
const OPERATORS = {
  text: ["=", "!=", "starts with", ...OF_ANY_COLUMN],
  number: [">", ">=", "<", "<=", "=", "!=", ...OF_ANY_COLUMN],
  date: [">=", ">", "<", "<=", "=", "!=", ...OF_ANY_COLUMN],
};
/** These have about as many values as there are loans, so none are suggested. */
const IDENTIFIERS = ["loan_id", "home_id", "postcode"];

/** Lists a book's columns for a `Field`, with the lender's own first. `catalogue` is the answer to ListColumns. */
export function columnOptions(catalogue) {
  const inOrder = catalogue.columns.toSorted(
    (one, other) => isOwnColumn(other) - isOwnColumn(one) || one.label.localeCompare(other.label),
  );
  return labelsOf(inOrder).map((label, position) => [inOrder[position].name, label]);
}

export function ScenarioList({ book, mortgageLabel = "Scenario" }) {
  const names = useScenarioNames(book);
  const label = book.isMortgage ? mortgageLabel : "Stress";
  return html`<${SettingList} name="scenario" label=${label} options=${[["", "None"], ...names]} />`;
}

/** Chooses between a mortgage book's values and its credit figures. */
export function FiguresList({ book }) {
  const options = [
    ["", "Values"],
    ["credit", "Credit"],
  ];
  return book.isMortgage && html`<${SettingList} name="figures" label="Figures" options=${options} />`;
}

export function FilterEditor({ book, catalogue }) {
  const filters = settingList("where");
  const setFilters = (where) => goTo(addressWith({ where }));
  const chips = filters.map((filter) => {
    const remove = () => setFilters(filters.filter((other) => other !== filter));
    return html`
      <li key=${filter}>
        ${filter}
        <button class="plain" aria-label="Remove the filter ${filter}" onClick=${remove}>×</button>
      </li>
    `;
  });
  const add = (filter) => setFilters([...new Set([...filters, filter])]);
  return html`
    ${catalogue && html`<${NewFilter} book=${book} catalogue=${catalogue} onAdd=${add} />`}
    ${filters.length > 0 && html`<ul class="chips" aria-label="Filters">${chips}</ul>`}
  `;
}

function NewFilter({ book, catalogue, onAdd }) {
  const [draft, setDraft] = useState({ column: "ltv_pct", operator: ">", value: "" });
  const typeOf = (name) => catalogue.columns.find((column) => column.name === name)?.type ?? "text";
  const type = typeOf(draft.column);
  const needsValue = !draft.operator.startsWith("is ");
  const isList = draft.operator.endsWith("in");
  const suggestions = useValuesOf(book, type === "text" && !IDENTIFIERS.includes(draft.column) ? draft.column : null);

  function add() {
    const { column, operator } = draft;
    const value = draft.value.trim();
    // A list is passed on as it was typed, because the gateway knows which of its commas are inside quotation marks.
    onAdd(
      isList
        ? `${quoted(column)} ${operator} ${value}`
        : filterText({ column, operator, values: needsValue ? [value] : [] }),
    );
    setDraft({ ...draft, value: "" });
  }

  const chooseColumn = (column) => setDraft({ column, operator: OPERATORS[typeOf(column)][0], value: "" });
  const example = type === "date" ? "2021, or 2021-06-30" : "";
  return html`
    <${Form} onSubmit=${add} aria-label="Add a filter">
      <${Field} label="Filter by" options=${columnOptions(catalogue)} value=${draft.column} onValue=${chooseColumn} />
      <${Field}
        label="Test"
        options=${OPERATORS[type]}
        value=${draft.operator}
        onValue=${(operator) => setDraft({ ...draft, operator })}
      />
      <${Field}
        label=${isList ? "Values, with commas" : "Value"}
        list="filter-values"
        placeholder=${example}
        required
        disabled=${!needsValue}
        value=${draft.value}
        onValue=${(value) => setDraft({ ...draft, value })}
      />
      <datalist id="filter-values">${suggestions.map((value) => html`<option value=${value} />`)}</datalist>
      <button>Add filter</button>
    <//>
  `;
}

/** Gives the values that a column of text has. One with too many to list has none suggested. */
function useValuesOf(book, column) {
  const request = column && { ...book.request, "query.by": quoted(column), "query.measures": "loans" };
  const { data } = useCall("GetSlice", request, { service: book.service, isCostly: true });
  return data?.slice.rows.map((row) => row.groups[0]).filter(Boolean) ?? [];
}
