// What became of a change or, in a dry run, what would. A receipt is as a command prints it with --json.

import { addressOf, addressOfVersion } from "../../core/address.js";
import {
  asAStart,
  COUNT,
  counted,
  difference,
  FINE_PERCENT,
  inWords,
  NUMBER,
  POUNDS,
  TEXT,
} from "../../core/format.js";
import { html } from "../../core/preact.js";
import { Cautions, Hint, Notice } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";

const BOOK_LINES = [
  { label: "Loans", field: "loans", unit: COUNT },
  { label: "Balance", field: "balance", unit: POUNDS },
  { label: "LTV, on the tape's valuations", field: "ltv_pct", unit: FINE_PERCENT },
  { label: "Cut-off date", field: "cut_off", unit: TEXT },
  { label: "Latest valuation", field: "latest_valuation", unit: TEXT },
];

/** The labels of the figures whose names do not read well as they are. */
const FIGURE_LABELS = {
  as_at: "Prices of",
  negative_equity_loans: "Loans in negative equity",
  unvalued_loans: "Loans with no value",
  due_loans: "Loans due a revaluation",
  referred_loans: "Loans referred",
  sale_shortfall: "Shortfall on a sale",
  value_pct: "Stands at",
  payment_shock: "Monthly payment shock",
  short_cover_loans: "Let loans short of cover",
  risk_weighted_assets: "Risk-weighted assets",
  target_pct: "Indicative target",
  adopted_pct: "Adopted target",
  dhai: "DHAI",
};

/** The endings of the names of the figures that are money. */
const IN_POUNDS = /(value|balance|cost|loss|shortfall|surplus|grant_requirement|payments|payment_shock|assets)$/;

const UNDOING_OF_SALES = /^the undoing of version \d+, the sales release from /;

/** Lists a receipt's notes, and those of each of its releases. */
function notesIn(receipt) {
  return [...receipt.notes, ...(receipt.releases ?? []).flatMap((release) => release.notes)];
}

function reasonsIn(receipt) {
  return [...new Set([...receipt.reasons, ...(receipt.releases ?? []).flatMap((release) => release.reasons)])];
}

/** Shows a dry run's receipt. `notes` are any others to show with its own. */
export function Preview({ receipt, notes = notesIn(receipt) }) {
  const releases = (receipt.releases ?? []).filter((release) => release.verdict === "released");
  return html`
    ${
      receipt.verdict === "held" &&
      html`
        <${Notice} tone="amber">
          <p><strong>This would be held, and would change nothing until someone accepted it.</strong></p>
          ${reasonsIn(receipt).map((reason) => html`<p>${reason}</p>`)}
        <//>
      `
    }
    ${receipt.verdict === "unchanged" && html`<${Notice}>This would change nothing. The system has it already.<//>`}
    ${releases.map((release) => html`<p>It has ${figuresInWords(release)}.</p>`)}
    <${Cautions} texts=${notes} />
    ${receipt.book && html`<${Books} book=${receipt.book} liveBook=${receipt.live_book} />`}
    ${hasEffectsToShow(receipt) && html`<${Effects} effects=${receipt.effects} events=${receipt.events} />`}
  `;
}

/** What sales would do to results is not worked out, so having no effects does not mean that nothing would change. */
function hasEffectsToShow(receipt) {
  const releasesSales = (receipt.releases ?? []).some((release) => release.feed === "sales");
  // The receipt of an undo lists no release, so only its summary tells.
  const undoesSales = UNDOING_OF_SALES.test(receipt.summary);
  const isOfSales = releasesSales || undoesSales;
  return receipt.verdict !== "unchanged" && (receipt.effects.length > 0 || !isOfSales);
}

function thingsIn(release) {
  if (release.feed === "sales") {
    return "sales";
  }
  return release.changed_series ? `figures, in ${counted(release.changed_series, "series", "series")}` : "rows";
}

function figuresInWords(release) {
  const { new_observations: added, revised_observations: revised } = release;
  return `${COUNT.show(added)} new and ${COUNT.show(revised)} revised ${thingsIn(release)}`;
}

/** Shows the receipt of a change that has been sent. Its children are shown if the change took effect. */
export function Outcome({ receipt, children }) {
  const subject = asAStart(receipt.summary);
  if (receipt.verdict === "held") {
    return html`
      <${Notice} tone="amber" role="status">
        <p><strong>${subject} is held, and has changed nothing.</strong></p>
        ${reasonsIn(receipt).map((reason) => html`<p>${reason}</p>`)}
        <p><a href=${addressOf(["changes", "held"])}>Decide what is held</a></p>
      <//>
    `;
  }
  if (receipt.verdict === "unchanged") {
    return html`<${Notice} role="status">${subject}: unchanged. The system had it already.<//>`;
  }
  return html`
    <${Notice} tone="green" role="status">
      ${subject}: ${receipt.verdict},
      as <a href=${addressOfVersion(receipt.version)}>version ${receipt.version}</a>. ${children}
    <//>
  `;
}

function Books({ book, liveBook }) {
  const inItsUnit = (value, line) => line.unit.show(value);
  const figureOf = (label, summary) => ({
    label,
    value: (line) => summary[line.field],
    show: inItsUnit,
    isFigure: true,
  });
  const change = {
    label: "Change",
    value: (line) => (line.unit.isFigure ? difference(book[line.field], liveBook[line.field]) : null),
    show: (value, line) => line.unit.change?.(value),
    isFigure: true,
  };
  const columns = [{ label: "Total", value: (line) => line.label }];
  columns.push(
    ...(liveBook
      ? [figureOf("Live book", liveBook), figureOf("New book", book), change]
      : [figureOf("New book", book)]),
  );
  return html`<${Table} name="The book's totals" columns=${columns} rows=${BOOK_LINES} isInOrder />`;
}

function Effects({ effects, events }) {
  const inItsUnit = (value, effect) => (typeof value === "number" ? unitOfEffect(effect) : TEXT).show(value);
  const columns = [
    { label: "Result", value: resultInWords },
    { label: "Figure", value: figureInWords, wraps: true },
    { label: "Now", value: (effect) => effect.before, show: inItsUnit, isFigure: true },
    { label: "Would be", value: (effect) => effect.after, show: inItsUnit, isFigure: true, isSupposed: true },
    {
      label: "Change",
      value: (effect) => (typeof effect.after === "number" ? difference(effect.after, effect.before) : null),
      show: (change, effect) => unitOfEffect(effect).change(change),
      isFigure: true,
    },
  ];
  return html`
    <${Table}
      name="Results that would change"
      columns=${columns}
      rows=${effects}
      isInOrder
      scrolls
      whenEmpty="No result would change."
    />
    ${events.length > 0 && html`<${Hint}>It would send ${counted(events.length, "event")} to subscribers.<//>`}
  `;
}

/** A figure is named by its field, after the name of its scenario or its limit if it has one, as in "severe: loss". */
function figureInWords({ figure }) {
  const fieldStart = figure.lastIndexOf(" ") + 1;
  const field = figure.slice(fieldStart);
  return figure.slice(0, fieldStart) + (FIGURE_LABELS[field] ?? inWords(field));
}

/** A result is named by its key, such as "risk/main" or "book/lifetime/real-world". */
function resultInWords({ service, result }) {
  const [prefix] = result.split("/");
  const subject = result.slice(`${prefix}/`.length);
  if (service === "portfolio" && ["valuation", "risk", "credit"].includes(prefix)) {
    return subject;
  }
  if (service === "nneg" && prefix === "book") {
    return subject.replace("/", ", on ");
  }
  return result.replaceAll("/", " ");
}

function unitOfEffect({ figure }) {
  if (figure.endsWith("_pct")) {
    return FINE_PERCENT;
  }
  return IN_POUNDS.test(figure) ? POUNDS : NUMBER;
}
