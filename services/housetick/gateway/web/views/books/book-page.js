// The top of a book's view, and the parts that both kinds of book have.

import { addressWith, goTo, setting } from "../../core/address.js";
import { momentInWords } from "../../core/format.js";
import { html, useState } from "../../core/preact.js";
import { fileNameOf, saveDownload } from "../../core/saving.js";
import { useCall } from "../../core/use-call.js";
import { useTask } from "../../core/use-task.js";
import { DialogButton } from "../../parts/dialog.js";
import { Field, Form } from "../../parts/form.js";
import { Hint, Notice, TaskState } from "../../parts/labels.js";
import { Page, partsOf } from "../../parts/page.js";
import { Compare } from "./compare.js";
import { Cuts } from "./cuts.js";
import { Loans } from "./loans.js";
import { Sources } from "./sources.js";
import { Trend } from "./trend.js";

const ENTRIES_SEARCHED = 100;

/** `Summary` is the first part, and `ownParts` are those that only this kind of book has. */
export function BookPage({ book, kind, lists, Summary, ownParts }) {
  const parts = [
    { name: null, label: "Summary", Part: Summary, compares: true },
    { name: "cuts", label: "Cuts", Part: Cuts },
    { name: "loans", label: "Loans", Part: Loans },
    ...ownParts,
    { name: "compare", label: "Compare", Part: Compare, compares: true },
    { name: "closes", label: "Closes", Part: Trend },
    { name: "sources", label: "Sources", Part: Sources },
  ];
  const { tabs, chosen } = partsOf(parts, book.segments);
  const controls = html`<${LoanSearch} book=${book} />${lists}`;
  const pack = html`<${DialogButton} label="Pack" title="The committee pack"><${Pack} book=${book} /><//>`;
  return html`
    <${Page}
      title=${book.name}
      kind=${kind}
      controls=${controls}
      buttons=${pack}
      tabs=${tabs}
      compares=${Boolean(chosen.compares)}
      isOfBooks
    >
      <${WhereItWent} book=${book} />
      <${chosen.Part} book=${book} />
    <//>
  `;
}

/** If no live book has this name, says what became of the one that had it. */
function WhereItWent({ book }) {
  const books = useCall("ListBooks", {}).data?.books;
  const isGone = books && !setting("at") && !books.some(({ portfolio }) => portfolio === book.name);
  const request = isGone ? { kinds: ["rename", "removal"], last: ENTRIES_SEARCHED } : null;
  const entries = useCall("StreamHistory", request).data?.replies.flatMap((reply) => reply.items);
  const entry = entries?.findLast(({ subject, undone_at: undoneAt }) => subject === book.name && undoneAt == null);
  return (
    entry &&
    html`
      <${Notice} tone="amber" role="status">
        No book has this name now, because
        of ${entry.summary}. <a href=${addressWith({ at: entry.version - 1 })}>See it as it was</a>
      <//>
    `
  );
}

export function LoanSearch({ book }) {
  const [loanId, setLoanId] = useState("");
  return html`
    <${Form} role="search" onSubmit=${() => goTo(book.loan(loanId.trim()))}>
      <${Field} label="Loan id" id="loan" required pattern=".*\\S.*" value=${loanId} onValue=${setLoanId} />
      <button>Find</button>
    <//>
  `;
}

function Pack({ book }) {
  const task = useTask();
  const [at, vs] = [setting("at"), setting("vs")];
  const query = { version: at, present: !at, from: vs, basis: book.basis };
  const fileName = fileNameOf([book.name, "pack", at]);
  const button = (format, label) => {
    const save = (signal) => saveDownload("pack", { portfolio: book.name, format, query, fileName, signal });
    const run = () => task.run((signal) => save(signal).then(() => `${fileName}.${format}`));
    return html`<button class="primary" disabled=${task.isRunning} onClick=${run}>${label}</button>`;
  };
  const subject = at ? `the book at ${momentInWords(at)}` : "the book as it is now";
  const beside = vs ? momentInWords(vs) : "the close before, if there is one";
  return html`
    <p>This pack shows ${subject}, beside ${beside}.</p>
    <${Hint}>To report on other versions, choose them under “Show” and “Compare with” first.<//>
    <div class="controls">
      ${button("xlsx", "Download the workbook")}
      ${button("html", "Download the page to print")}
    </div>
    <${TaskState} task=${task} doing="Writing the pack. A large book can take a minute." />
    ${task.result && html`<${Notice} tone="green" role="status">Saved as ${task.result}.<//>`}
  `;
}
