// Adding a file, in three steps: how it was read, what it would change, and applying it.
// Each step runs a command on the gateway: `check`, then `publish` or `load` with --dry-run, and then without.

import { addressOf } from "../../core/address.js";
import { GatewayError, post } from "../../core/api.js";
import { html, useEffect, useState } from "../../core/preact.js";
import { saveFile } from "../../core/saving.js";
import { useTask } from "../../core/use-task.js";
import { Form } from "../../parts/form.js";
import { Hint, Notice, TaskState } from "../../parts/labels.js";
import { bookOf } from "../books/book.js";
import { Confirmation, usePreview, useWhyNot } from "./decision.js";
import {
  flagsForApplying,
  flagsForChecking,
  isTape,
  LoadOptions,
  PublishOptions,
  ReadingOptions,
} from "./file-options.js";
import { Findings } from "./findings.js";
import { Outcome, Preview } from "./receipt.js";

const BAD_REQUEST = 400;
const PUBLISHED_KINDS = ["index", "geography", "sales"];

export function AddFile() {
  const whyNot = useWhyNot();
  const [chosen, setChosen] = useState(null);
  const [applied, setApplied] = useState(null);
  if (whyNot) {
    return html`
      <${Notice}>
        You cannot add a file here. ${whyNot} The commands <code>housetick publish</code> and <code>housetick
        load</code> do the same.
      <//>
    `;
  }
  function choose(file) {
    setApplied(null);
    setChosen({ file, chosenAt: performance.now() });
  }
  function finish(outcome) {
    // Another file may have been chosen while this one was being applied.
    setChosen((latest) => (latest === chosen ? null : latest));
    setApplied(outcome);
  }
  return html`
    ${applied && html`<${Applied} ...${applied} />`}
    <${DropZone} fileName=${chosen?.file.name} onFile=${choose} />
    ${chosen && html`<${Steps} key=${chosen.chosenAt} file=${chosen.file} onApplied=${finish} />`}
  `;
}

function DropZone({ fileName, onFile }) {
  const [state, setState] = useState("");
  function drop(event) {
    event.preventDefault();
    const { files } = event.dataTransfer;
    setState(files.length === 1 ? "" : "refused");
    if (files.length === 1) {
      onFile(files[0]);
    }
  }
  function dragOver(event) {
    event.preventDefault();
    setState("dragged-over");
  }
  function pick(event) {
    const [file] = event.target.files;
    // Clearing the input lets the same file be chosen again, once it has been corrected.
    event.target.value = "";
    setState("");
    if (file) {
      onFile(file);
    }
  }
  return html`
    <label class="drop-zone ${state}" onDragOver=${dragOver} onDragLeave=${() => setState("")} onDrop=${drop}>
      <input type="file" class="unseen" onChange=${pick} />
      <strong>${fileName ?? "Drop a file here, or choose one"}</strong>
      <span class="detail">
        ${
          fileName
            ? "Drop or choose another to start again."
            : "CSV, Excel or Parquet, compressed or not, of up to 1 GiB."
        }
      </span>
    </label>
    ${state === "refused" && html`<${Notice} tone="amber" role="alert">Drop one file at a time.<//>`}
  `;
}

/** Runs a command on a file. Gives `{ result, messages, rejects }`, as gateway/desk/uploads.py says. */
async function run(command, { file, mapping, flags, signal }) {
  const form = new FormData();
  form.append("file", file);
  if (mapping) {
    form.append("mapping", mapping);
  }
  const response = await post(`files/${command}`, { query: flags, form, signal }).catch((error) => {
    // A browser will not send a file that has changed on the disk, and does not say that this is why.
    const advice = " If the file has been changed since you chose it, choose it again.";
    throw error.status === null ? new GatewayError(error.message + advice, null) : error;
  });
  const answer = await response.json();
  if (!answer.result) {
    throw new GatewayError(answer.messages.join("\n"), BAD_REQUEST);
  }
  return answer;
}

function Steps({ file, onApplied }) {
  const [options, setOptions] = useState({ keep: [] });
  const [readWith, setReadWith] = useState(options);
  const check = useTask();
  const preview = usePreview();
  const apply = useTask();
  const findings = check.result?.result;
  const command = findings && isTape(findings.kind) ? "load" : "publish";
  const whyNot = useWhyNot({ needsEveryBook: command === "publish" });
  useEffect(() => {
    check.run((signal) => run("check", { file, mapping: readWith.mapping, flags: flagsForChecking(readWith), signal }));
  }, [readWith]);

  /** What was previewed must be what is applied, so any change of option takes the preview away. */
  function change(changes) {
    preview.clear();
    apply.clear();
    setOptions((last) => ({ ...last, ...changes }));
  }
  function changeReading(changes) {
    change({ ...changes, keep: [] });
    setReadWith({ ...options, ...changes });
  }
  const send = (moreFlags, signal) => {
    const mapping = command === "load" ? options.mapping : null;
    return run(command, {
      file,
      mapping,
      flags: { ...flagsForApplying(findings.kind, options), ...moreFlags },
      signal,
    });
  };
  const runPreview = () => preview.run((signal) => send({ "dry-run": true }, signal));
  const confirm = (reason) => apply.run(async () => onApplied({ ...(await send({ reason })), kind: findings.kind }));

  const Options = command === "load" ? LoadOptions : PublishOptions;
  const canApply = findings && !whyNot && (command === "load" || PUBLISHED_KINDS.includes(findings.kind));
  return html`
    <h3>How it was read</h3>
    <${TaskState} task=${check} doing="Reading the file." />
    ${findings && html`<${Findings} findings=${findings} />`}
    <${ReadingOptions}
      key="reading"
      options=${options}
      hasFailed=${Boolean(check.error)}
      isLocked=${apply.isRunning}
      onChange=${changeReading}
    />
    ${
      findings &&
      !canApply &&
      html`
        <${Notice} tone="amber">
          You cannot apply this here. ${whyNot ?? "The desk takes only loan tapes, indices, look-ups and sales."}
        <//>
      `
    }
    ${
      canApply &&
      html`
        <h3>What it would change</h3>
        <${Form} onSubmit=${runPreview}>
          <fieldset class="controls" disabled=${apply.isRunning}>
            <${Options} findings=${findings} options=${options} onChange=${change} />
            <button class=${preview.result ? null : "primary"} disabled=${preview.isRunning}>
              See what it would change
            </button>
          </fieldset>
        <//>
        <${TaskState} task=${preview} doing="Working out what it would change. Nothing has been changed." />
      `
    }
    ${
      preview.result &&
      html`<${Previewed} preview=${preview} task=${apply} onPreview=${runPreview} onConfirm=${confirm} />`
    }
  `;
}

function Previewed({ preview, ...confirmation }) {
  const answer = preview.result;
  const receipt = answer.result;
  // A command that would be held ends by saying so, which the preview says in its own words.
  const notes = receipt.verdict === "held" ? answer.messages.slice(0, -1) : answer.messages;
  const action = receipt.verdict === "held" ? "Send it to be held" : "Apply it";
  return html`
    <${Preview} receipt=${receipt} notes=${notes} />
    <${RejectsButton} rejects=${answer.rejects} />
    ${
      receipt.verdict !== "unchanged" &&
      html`<${Confirmation} action=${action} preview=${preview} ...${confirmation} />`
    }
  `;
}

function RejectsButton({ rejects }) {
  const save = () => saveFile(rejects.name, new Blob([rejects.text], { type: "text/csv" }));
  return rejects && html`<${Hint}><button class="plain" onClick=${save}>Download ${rejects.name}</button><//>`;
}

function Applied({ result: receipt, rejects, kind }) {
  if (kind === "sales") {
    const index = addressOf(["market"], { feed: "sales-index", at: null, vs: null });
    return html`
      <${Outcome} receipt=${receipt}>
        The index service now builds the index again, as a later version. <a href=${index}>See the sales index</a>
      <//>
    `;
  }
  const book = isTape(kind) && bookOf({ portfolio: receipt.portfolio, kind: kind === "book" ? "mortgage" : kind });
  const opened = book
    ? book.at(null, { at: receipt.for_close, vs: null })
    : addressOf(["market"], { at: null, vs: null });
  return html`
    <${Outcome} receipt=${receipt}>
      ${kind !== "geography" && html`<a href=${opened}>${book ? "Open the book" : "See the series"}</a>`}
    <//>
    <${RejectsButton} rejects=${rejects} />
  `;
}
