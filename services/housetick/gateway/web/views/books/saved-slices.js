// The cuts that the system keeps current for everyone, and adding one to them.

import { filterText, groupingText } from "../../core/filters.js";
import { html, useState } from "../../core/preact.js";
import { useSituation } from "../../core/situation.js";
import { useCall } from "../../core/use-call.js";
import { Card } from "../../parts/card.js";
import { DialogButton } from "../../parts/dialog.js";
import { Field, Form } from "../../parts/form.js";
import { Hint, Notice } from "../../parts/labels.js";
import { Decision } from "../changes/decision.js";
import { equityReleaseBook } from "./book.js";
import { aboutSlice, SliceTable } from "./slice-table.js";

export function SavedSlices({ book }) {
  const call = useCall("ListSavedSlices", { portfolio: book.name }, { service: book.service });
  if (!call.data) {
    return call.error && !call.error.isAbsence && html`<${Card} title="Saved slices" call=${call} />`;
  }
  return call.data.slices.map(
    (saved) => html`<${SavedSlice} key=${saved.name} book=${book} saved=${saved} call=${call} />`,
  );
}

function SavedSlice({ book, saved, call }) {
  const { slice, query } = saved;
  if (!slice) {
    return html`
      <${Card} title=${saved.title} call=${call}>${() => html`<${Notice} tone="red">${saved.problem}<//>`}<//>
    `;
  }
  // A saved slice has a basis of its own, which may not be the one that the page is on.
  const itsBook = book.isMortgage ? book : equityReleaseBook(book.name, slice.basis);
  const by = query.by.map(({ column, edges, period }) => groupingText({ column, ending: period ?? edges.join(",") }));
  const where = query.where.map(filterText);
  const opened = itsBook.at("cuts", { by, where, measure: query.measures, scenario: slice.scenario });
  const filter = where.length > 0 ? `It is of the loans with ${where.join(" and ")}.` : "";
  return html`
    <${Card} title=${saved.title} call=${call} about=${() => aboutSlice(slice)}>
      ${() => html`
        <${Hint}>A saved slice. ${filter} <a href=${opened}>Open it as a cut</a><//>
        <${SliceTable} book=${itsBook} slice=${slice} by=${by} where=${where} name=${saved.title} />
      `}
    <//>
  `;
}

/** A slice is a definition, and only a token that can change every book can make one. */
export function SaveSliceButton({ book, definition }) {
  const { access } = useSituation();
  if (access.why_read_only || access.portfolios.length > 0) {
    return null;
  }
  return html`
    <${DialogButton} label="Save for everyone" title="Save this cut as a slice">
      <${SaveSlice} book=${book} definition=${definition} />
    <//>
  `;
}

function SaveSlice({ book, definition }) {
  const [name, setName] = useState("");
  const [request, setRequest] = useState(null);
  const taken = useCall("ListDefinitions", { kind: "slice" }, { at: "" }).data?.names;
  if (request) {
    return html`<${Decision} method="Define" request=${request} action="Save the slice" />`;
  }
  const body = JSON.stringify({ ...definition, basis: book.basis, portfolios: [book.name] });
  const isTaken = taken?.includes(name.trim());
  return html`
    <${Hint}>
      A saved slice is worked out at every release. It is shown to everyone who can see this book, and goes in its pack
      and its metrics.
    <//>
    <${Form} onSubmit=${() => setRequest({ kind: "slice", name: name.trim(), body, last: true })}>
      <${Field} label="Name" required autofocus isWide value=${name} onValue=${setName} />
      <button class="primary" disabled=${!taken}>Next</button>
    <//>
    ${
      isTaken &&
      html`
        <${Notice} tone="amber" role="status">
          A slice has this name already, and this would replace it for every book.
        <//>
      `
    }
  `;
}
