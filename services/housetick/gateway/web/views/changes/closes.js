// A close gives a name to a version, such as a month end's, so that its figures can always be had again.

import { addressOf } from "../../core/address.js";
import { html, useState } from "../../core/preact.js";
import { useSituation } from "../../core/situation.js";
import { useTask } from "../../core/use-task.js";
import { Card } from "../../parts/card.js";
import { Field, Form } from "../../parts/form.js";
import { Hint, Notice, TaskState } from "../../parts/labels.js";
import { useCloses } from "../../parts/moments.js";
import { Table } from "../../parts/table.js";
import { VERSION_COLUMN } from "../books/sources.js";
import { sendChange, useWhyNot } from "./decision.js";
import { Outcome } from "./receipt.js";

const BLANK = { name: "", day: "", version: "", reason: "" };
const COLUMNS = [
  {
    label: "Close",
    value: (close) => close.name,
    isUnbroken: true,
    href: (close) => addressOf([], { at: close.name }),
  },
  { label: "Day", value: (close) => close.day },
  { label: "Old tapes", value: (close) => close.old_tapes.map((tape) => tape.portfolio).join(", "), wraps: true },
  VERSION_COLUMN,
];

export function Closes() {
  const whyNot = useWhyNot({ needsEveryBook: true });
  return html`
    <${Card} title="Make a close">
      <${Hint}>
        A close names a version of the whole system. Any view can then be shown at it, or compared with it, and each
        book's pack can report on it.
      <//>
      ${whyNot ? html`<${Notice}>You cannot make a close. ${whyNot}<//>` : html`<${NewClose} />`}
    <//>
    <${Card} title="Closes" call=${useCloses()}>
      ${({ closes }) => html`
        <${Table} name="Closes" columns=${COLUMNS} rows=${closes.toReversed()} whenEmpty="No close has been made." />
      `}
    <//>
  `;
}

function NewClose() {
  const { version, day, held } = useSituation();
  const [draft, setDraft] = useState(BLANK);
  const task = useTask();
  const today = day ?? new Date().toISOString().split("T")[0];
  const field = (name) => ({ value: draft[name], onValue: (value) => setDraft({ ...draft, [name]: value }) });
  async function close() {
    const receipt = await sendChange("MakeClose", { ...draft, name: draft.name.trim() });
    setDraft(BLANK);
    return receipt;
  }
  return html`
    ${
      held > 0 &&
      html`
        <${Notice} tone="amber">
          Something is held, and a close made now will not have it. <a href=${addressOf(["changes", "held"])}>See what
          is held</a>
        <//>
      `
    }
    <${Form} onSubmit=${() => task.run(close)}>
      <${Field} label="Name" required placeholder="2026-11" ...${field("name")} />
      <${Field} label="Day it reports to" type="date" ...${field("day")} />
      <${Field}
        label="Version"
        type="number"
        step="1"
        min="0"
        placeholder="${version}, the latest"
        ...${field("version")}
      />
      <${Field} label="Reason, for the history" isWide ...${field("reason")} />
      <button class="primary" disabled=${task.isRunning}>Make the close</button>
    <//>
    <${Hint}>With no day, it reports to the system's day at that version${day && `, which is now ${day}`}.<//>
    ${
      draft.day > today &&
      html`
        <${Notice} tone="amber" role="status">
          That day has not come yet. The close would be dated ${draft.day}, and have only what is known now.
        <//>
      `
    }
    <${TaskState} task=${task} doing="Making the close." />
    ${task.result && html`<${Outcome} receipt=${task.result} />`}
  `;
}
