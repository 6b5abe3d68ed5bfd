// Who changed what, when and why, with the way to undo it. The settings are `kind`, `book`, `who` and `upto`.

import { addressOf, addressOfVersion, addressWith, setting } from "../../core/address.js";
import { asAStart, PLAIN, TIME } from "../../core/format.js";
import { html, useState } from "../../core/preact.js";
import { useSituation } from "../../core/situation.js";
import { useCall } from "../../core/use-call.js";
import { Card } from "../../parts/card.js";
import { Dialog } from "../../parts/dialog.js";
import { SearchBox, SettingList } from "../../parts/form.js";
import { Notice, Pill } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";
import { Decision } from "./decision.js";

const ENTRIES_A_PAGE = 50;
const KIND_LABELS = {
  release: "Release",
  book: "Load",
  "old-tape": "Old tape",
  definition: "Definition",
  close: "Close",
  undo: "Undo",
  removal: "Removal",
  rename: "Rename",
  hold: "Held",
  drop: "Dropped",
  "loan-changes": "Loan changes",
  day: "Day",
  prune: "Pruning",
  thinning: "Thinning",
};
const UNDONE_BY_ANY_WRITER = ["book", "old-tape", "removal", "rename"];
const UNDONE_ONLY_FOR_EVERY_BOOK = ["release", "definition", "close"];

export function History() {
  const upto = setting("upto");
  const request = {
    kinds: setting("kind"),
    portfolio: setting("book"),
    who: setting("who"),
    version: upto,
    last: ENTRIES_A_PAGE,
  };
  const call = useCall("StreamHistory", request, { isOnlyLive: true });
  const books = useCall("ListBooks", {}, { at: "" }).data?.books.map((book) => book.portfolio) ?? [];
  const [undoing, setUndoing] = useState(null);
  const controls = html`
    <div class="controls">
      <${SettingList} name="kind" label="Kind" options=${[["", "Every kind"], ...Object.entries(KIND_LABELS)]} />
      <${SettingList} name="book" label="Book" options=${[["", "Any, or none"], ...books]} />
      <${SearchBox} name="who" label="Made by" placeholder="A whole name" />
    </div>
    ${
      upto &&
      html`
        <${Notice}>
          This list starts from version ${upto}. <a href=${addressWith({ upto: null })}>Go to the latest</a>
        <//>
      `
    }
  `;
  return html`
    <${Card} title="History" call=${call} controls=${controls}>
      ${({ replies }) => html`
        <${Entries} items=${replies.flatMap((reply) => reply.items).toReversed()} onUndo=${setUndoing} />
      `}
    <//>
    ${
      undoing &&
      html`
        <${Dialog} title="Undo ${undoing.summary}" onClose=${() => setUndoing(null)}>
          <p>This withdraws version ${undoing.version}, as a new version. The history keeps both.</p>
          <${Decision} method="Undo" request=${{ version: undoing.version }} action="Undo it" />
        <//>
      `
    }
  `;
}

/** Such a release cannot be undone, because the index service would only build it again. */
function isOfTheSalesIndex(item) {
  return item.kind === "release" && item.subject === "sales-index";
}

function Entries({ items, onUndo }) {
  const { access } = useSituation();
  const undoable = [...UNDONE_BY_ANY_WRITER, ...(access.portfolios.length > 0 ? [] : UNDONE_ONLY_FOR_EVERY_BOOK)];
  const canUndo = (item) => !access.why_read_only && undoable.includes(item.kind) && !isOfTheSalesIndex(item);
  function action(_value, item) {
    if (item.undone_at != null) {
      return html`<a href=${addressOfVersion(item.undone_at)}><${Pill}>Undone at ${item.undone_at}<//></a>`;
    }
    return (
      canUndo(item) &&
      html`<button class="small" aria-label="Undo version ${item.version}" onClick=${() => onUndo(item)}>Undo</button>`
    );
  }
  const withSender = (who, item) =>
    html`${who}${item.proposed_by && html`<span class="detail">sent by ${item.proposed_by}</span>`}`;
  const columns = [
    {
      label: "Version",
      value: (item) => item.version,
      unit: PLAIN,
      isFigure: false,
      href: (item) => item.kind !== "old-tape" && addressOf([], { at: item.version }),
    },
    { label: "Recorded", value: (item) => item.written_at, unit: TIME },
    { label: "Kind", value: (item) => KIND_LABELS[item.kind] },
    { label: "What", value: (item) => asAStart(item.summary), wraps: true },
    { label: "By", value: (item) => item.who, show: withSender },
    { label: "Reason", value: (item) => item.reason, wraps: true },
    { label: "Sent by", value: (item) => item.proposed_by, isOnlyInFile: true },
    { label: "SHA-256", value: (item) => item.sha256, isOnlyInFile: true },
    { label: "Undone at", value: (item) => item.undone_at, isOnlyInFile: true },
    { label: "Undo", value: () => null, show: action, isAction: true },
  ];
  const oldest = items.at(-1)?.version;
  const tools =
    items.length >= ENTRIES_A_PAGE &&
    oldest > 1 &&
    html`<a href=${addressWith({ upto: oldest - 1 })}>Earlier entries</a>`;
  const rowKey = (item) => [item.version, item.subject, item.who].join();
  return html`
    <${Table}
      name="History"
      columns=${columns}
      rows=${items}
      rowKey=${rowKey}
      isInOrder
      tools=${tools}
      whenEmpty="No entry matches."
    />
  `;
}
