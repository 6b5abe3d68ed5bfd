// Making a change that needs no file: first what it would do, then a reason for the history, and then what it did.

import { post } from "../../core/api.js";
import { html, useEffect, useState } from "../../core/preact.js";
import { useSituation } from "../../core/situation.js";
import { useTask } from "../../core/use-task.js";
import { Field, Form } from "../../parts/form.js";
import { Notice, TaskState } from "../../parts/labels.js";
import { Outcome, Preview } from "./receipt.js";

/** Makes one of the RPCs that gateway/desk/changes.py offers, and gives its receipt. */
export async function sendChange(method, request, signal) {
  const response = await post(`changes/${method}`, { query: request, signal });
  return response.json();
}

/** A task that also knows whether the system has changed since it began. Loan changes never stop, so do not count. */
export function usePreview() {
  const task = useTask();
  const { last_non_cut: lastChange } = useSituation();
  const [begunAt, setBegunAt] = useState(null);
  function run(work) {
    setBegunAt(lastChange);
    task.run(work);
  }
  return { ...task, run, isOutdated: task.result !== null && lastChange !== begunAt };
}

/** With `hasPreview` false, the change has no dry run, and moves no result. */
export function Decision({ method, request, action, hasPreview = true }) {
  const preview = usePreview();
  const change = useTask();
  const runPreview = () => preview.run((signal) => sendChange(method, { ...request, dry_run: true }, signal));
  useEffect(() => {
    if (hasPreview) {
      runPreview();
    }
  }, []);
  if (change.result) {
    return html`<${Outcome} receipt=${change.result} />`;
  }
  // A change is given no abort signal. Leaving the view must not leave it unknown whether it was made.
  const confirm = (reason) => change.run(() => sendChange(method, { ...request, reason }));
  return html`
    <${TaskState} task=${preview} doing="Working out what this would change." />
    ${preview.result && html`<${Preview} receipt=${preview.result} />`}
    ${
      (preview.result || !hasPreview) &&
      html`
        <${Confirmation}
          action=${action}
          preview=${preview}
          task=${change}
          onPreview=${runPreview}
          onConfirm=${confirm}
        />
      `
    }
  `;
}

/** Asks for a reason, and for the go-ahead. It will not act on a `preview` that a later change has outdated. */
export function Confirmation({ action, preview, task, onPreview, onConfirm }) {
  const [reason, setReason] = useState("");
  const isUnanswered = task.error?.isPassing;
  // The change itself outdates the preview, once it has been sent.
  if (preview.isOutdated && !task.isRunning && !isUnanswered) {
    return html`
      <${Notice} tone="amber" role="status">
        The system has changed since this was worked out. <button class="small" onClick=${onPreview}>Work it out
        again</button>
      <//>
    `;
  }
  return html`
    <${Form} onSubmit=${() => onConfirm(reason.trim())} data-keeps-dialog-open=${task.isRunning || null}>
      <${Field} label="Reason, for the history" isWide maxlength="500" value=${reason} onValue=${setReason} />
      <button class="primary" disabled=${task.isRunning}>${action}</button>
    <//>
    <${TaskState} task=${task} doing="Making the change. Stay here to see how it ends." />
    ${
      isUnanswered &&
      html`
        <${Notice} tone="amber">The change may still have been made. Look in the history before you try again.<//>
      `
    }
  `;
}

/** Says why the reader may not make a change, or gives null if they may. */
export function useWhyNot({ needsEveryBook = false } = {}) {
  const { access } = useSituation();
  const isLimited = needsEveryBook && access.portfolios.length > 0;
  return (
    access.why_read_only ||
    (isLimited && "This token is limited to some portfolios, and this concerns them all.") ||
    null
  );
}
