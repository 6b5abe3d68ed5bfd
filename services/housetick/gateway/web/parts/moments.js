// Choosing the close or version to show, and the one to compare it with.

import { addressOfVersion, addressWith, goTo, setting } from "../core/address.js";
import { asAStart, listed, momentInWords } from "../core/format.js";
import { html, useState } from "../core/preact.js";
import { useSituation } from "../core/situation.js";
import { useLoad } from "../core/use-call.js";
import { Dialog } from "./dialog.js";
import { Field, Form } from "./form.js";
import { Hint, Notice } from "./labels.js";

/** No close can have this name, because no name starts with a space. */
const ANOTHER_VERSION = " another";

/** Gives the call for every close, oldest first. */
export function useCloses() {
  return useLoad(["closes"], (ask) => ask("ListCloses", { version: null }), { at: "" });
}

/**
 * Gives the old tapes of the close or version in a setting, and whether they are all that it has.
 * Nothing but a book's own figures is known of a close that has only old tapes.
 */
export function useOldTapes(settingName = "at") {
  const moment = setting(settingName);
  const closes = useCloses().data?.closes ?? [];
  const close = closes.find(({ name }) => name === moment);
  const version = String(close?.version ?? moment);
  const madeTheVersion = closes.flatMap((one) => one.old_tapes).filter((tape) => String(tape.version) === version);
  return { tapes: close?.old_tapes ?? madeTheVersion, areAll: madeTheVersion.length > 0 };
}

export function MomentLists({ compares }) {
  const closes = useCloses().data?.closes.toReversed() ?? [];
  return html`
    <${MomentList} name="at" label="Show" none="Live figures" closes=${closes} />
    ${compares && html`<${MomentList} name="vs" label="Compare with" none="Nothing" closes=${closes} />`}
  `;
}

function MomentList({ name, label, none, closes }) {
  const [isAsking, setIsAsking] = useState(false);
  const chosen = setting(name);
  const moments = new Set([...closes.map((close) => close.name), ...(chosen ? [chosen] : [])]);
  const options = [
    ["", none],
    ...[...moments].map((moment) => [moment, asAStart(momentInWords(moment))]),
    [ANOTHER_VERSION, "A version…"],
  ];
  const go = (moment) => goTo(addressWith({ [name]: moment }));
  const choose = (moment) => (moment === ANOTHER_VERSION ? setIsAsking(true) : go(moment));
  return html`
    <${Field} label=${label} options=${options} value=${chosen} onValue=${choose} />
    ${
      isAsking &&
      html`<${VersionDialog} title="${label} a version" onChosen=${go} onClose=${() => setIsAsking(false)} />`
    }
  `;
}

function VersionDialog({ title, onChosen, onClose }) {
  const latest = useSituation().last_entry;
  const [version, setVersion] = useState("");
  const form = (close) => {
    function submit() {
      onChosen(String(Number(version)));
      close();
    }
    return html`
      <${Hint}>Every change to the system makes a version. The latest is ${latest}, and the history lists them all.<//>
      <${Form} onSubmit=${submit}>
        <${Field}
          label="Version"
          type="number"
          step="1"
          min="0"
          max=${latest}
          required
          autofocus
          value=${version}
          onValue=${setVersion}
        />
        <button class="primary">Go</button>
      <//>
    `;
  };
  return html`<${Dialog} title=${title} onClose=${onClose}>${form}<//>`;
}

/** Says that the figures are not live, if they are not. */
export function MomentNotice() {
  const at = setting("at");
  const close = useCloses().data?.closes.find(({ name }) => name === at);
  const { tapes } = useOldTapes();
  if (!at) {
    return null;
  }
  const detail = close ? `, of ${close.day}` : "";
  const books = listed(tapes.map((tape) => tape.portfolio));
  const fromOldTapes = tapes.length > 0 && `The figures of ${books} are from an old tape, and were not reported then.`;
  const back = html`<a href=${addressWith({ at: null })}>Back to live figures</a>`;
  const version = close?.version ?? at;
  const entry = /^\d+$/.test(version) && html`<a href=${addressOfVersion(version)}>See it in the history</a>`;
  return html`
    <${Notice} tone="past">
      These are not live figures. They are those
      of <strong>${momentInWords(at)}</strong>${detail}. ${fromOldTapes} ${entry} ${back}
    <//>
  `;
}
