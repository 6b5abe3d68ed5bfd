// What a reader can say about a file. Each option is kept under the name of the command's flag, and is labelled with
// that flag too, because the commands' messages name it.

import { html } from "../../core/preact.js";
import { useCall } from "../../core/use-call.js";
import { Checkbox, Field, useDraft } from "../../parts/form.js";
import { FEED_LABELS } from "../../parts/frame.js";
import { Hint } from "../../parts/labels.js";

const FROM_THE_FILE = ["", "Tell from the file"];
const KINDS = [
  FROM_THE_FILE,
  ["book", "A mortgage tape"],
  ["equity-release", "An equity-release tape"],
  ["index", "An index"],
  ["geography", "A look-up"],
  ["sales", "Price Paid sales"],
];
/** The first two have no series, and only the index service releases the third. */
const FEEDS_CLOSED_TO_AN_INDEX = ["geography", "sales", "sales-index"];
const CONVENTIONS = ["date-order", "decimal-mark"];
const LOAD_FLAGS = ["portfolio", "keep", "skip-bad-rows", "expect-loans", "expect-balance", "cut-off", "for-close"];
const PUBLISH_FLAGS = ["series", "feed", "unit", "link"];

/** `kind` is one that `housetick check` gives. */
export function isTape(kind) {
  return kind === "book" || kind === "equity-release";
}

function picked(options, names) {
  return Object.fromEntries(
    names.map((name) => [name, typeof options[name] === "string" ? options[name].trim() : options[name]]),
  );
}

export function flagsForChecking(options) {
  return picked(options, [...CONVENTIONS, "as", "series"]);
}

export function flagsForApplying(kind, options) {
  if (isTape(kind)) {
    return { ...picked(options, [...CONVENTIONS, ...LOAD_FLAGS]), "equity-release": kind === "equity-release" };
  }
  return picked(options, [...CONVENTIONS, ...PUBLISH_FLAGS]);
}

function fieldFor(options, onChange) {
  return (name) => ({ value: options[name] ?? "", onValue: (value) => onChange({ [name]: value }) });
}

/** A change to any of these has the file read again. */
export function ReadingOptions({ options, hasFailed, isLocked, onChange }) {
  const field = fieldFor(options, onChange);
  const [series, setSeries] = useDraft(options.series ?? "");
  const [isOpen, setIsOpen] = useDraft(false);
  const dateOrders = [FROM_THE_FILE, ["day-first", "Day first"], ["month-first", "Month first"]];
  const decimalMarks = [FROM_THE_FILE, ["point", "A point"], ["comma", "A comma"]];
  return html`
    <details open=${isOpen || hasFailed} onToggle=${(event) => setIsOpen(event.target.open)}>
      <summary>If it was misread</summary>
      <fieldset class="controls" disabled=${isLocked}>
        <${Field} label="It is (--as)" options=${KINDS} ...${field("as")} />
        <${Field} label="Dates (--date-order)" options=${dateOrders} ...${field("date-order")} />
        <${Field} label="Decimals (--decimal-mark)" options=${decimalMarks} ...${field("decimal-mark")} />
        <${Field}
          label="An index's name (--series)"
          value=${series}
          onValue=${setSeries}
          onChange=${() => onChange({ series })}
        />
        <label class="field">
          <span>Which column is which (--mapping)</span>
          <input type="file" accept=".toml" onChange=${(event) => onChange({ mapping: event.target.files[0] })} />
        </label>
      </fieldset>
    </details>
  `;
}

export function PublishOptions({ findings, options, onChange }) {
  const field = fieldFor(options, onChange);
  const openFeeds = Object.entries(FEED_LABELS).filter(([feed]) => !FEEDS_CLOSED_TO_AN_INDEX.includes(feed));
  const feeds = [FROM_THE_FILE, ...openFeeds];
  const linking = [FROM_THE_FILE, ["always", "A new one"], ["never", "The same one"]];
  return (
    findings.kind === "index" &&
    html`
      <${Field} label="A new series' feed (--feed)" options=${feeds} ...${field("feed")} />
      <${Field}
        label="Rates are in (--unit)"
        options=${[FROM_THE_FILE, ["percent", "Percent"], ["fraction", "Fractions"]]}
        ...${field("unit")}
      />
      <${Field} label="Its reference is (--link)" options=${linking} ...${field("link")} />
    `
  );
}

export function LoadOptions({ findings, options, onChange }) {
  const field = fieldFor(options, onChange);
  const books = useCall("ListBooks", {}, { at: "" }).data?.books ?? [];
  const live = books.find((book) => book.portfolio === options.portfolio?.trim());
  const lost = live?.own_columns.map(({ name }) => name).filter((name) => !options.keep.includes(name)) ?? [];
  const keep = (heading, isKept) =>
    onChange({
      hasChosenColumns: true,
      keep: isKept ? [...options.keep, heading] : options.keep.filter((other) => other !== heading),
    });
  const ownColumns = findings.own_columns.map(({ heading, personal_data: personal }) => {
    const label = personal ? `${heading} (it seems to hold ${personal})` : heading;
    return html`
      <${Checkbox}
        key=${heading}
        label=${label}
        isChecked=${options.keep.includes(heading)}
        onChecked=${(isKept) => keep(heading, isKept)}
      />
    `;
  });

  /** Next month's tape usually keeps what the live book does, so that is ticked until the reader chooses. */
  function nameBook(portfolio) {
    const kept = books.find((book) => book.portfolio === portfolio.trim())?.own_columns.map(({ name }) => name) ?? [];
    const offered = findings.own_columns.map(({ heading }) => heading);
    onChange({
      portfolio,
      keep: options.hasChosenColumns ? options.keep : kept.filter((name) => offered.includes(name)),
    });
  }

  const replaces = live && !options["for-close"] && `This replaces the live book “${live.portfolio}”.`;
  const loses = replaces && lost.length > 0 && !options.mapping && ` It would no longer keep: ${lost.join(", ")}.`;
  return html`
    <div class="stack whole-row">
      <div class="controls">
        <${Field}
          label="The book's name"
          required
          list="book-names"
          value=${options.portfolio ?? ""}
          onValue=${nameBook}
        />
        <datalist id="book-names">${books.map((book) => html`<option value=${book.portfolio} />`)}</datalist>
        <${Field}
          label="Loans expected"
          type="number"
          step="1"
          min="0"
          placeholder="Optional"
          ...${field("expect-loans")}
        />
        <${Field}
          label="Balance expected, £"
          type="number"
          min="0"
          placeholder="Optional"
          ...${field("expect-balance")}
        />
        <${Field} label="The tape's day (--cut-off)" type="date" ...${field("cut-off")} />
        <${Field} label="If it is an old tape, its close" placeholder="Such as 2024-12" ...${field("for-close")} />
      </div>
      ${replaces && html`<${Hint}>${replaces}${loses}<//>`}
      ${
        ownColumns.length > 0 &&
        html`
          <fieldset>
            <legend>
              Your own columns to keep, so that the book can be cut by them (--keep). Keep nothing that identifies a
              borrower.
            </legend>
            ${ownColumns}
          </fieldset>
        `
      }
      ${
        findings.problems.length > 0 &&
        html`
          <${Checkbox}
            label="Load the good rows, and leave out the rest (--skip-bad-rows)"
            isChecked=${Boolean(options["skip-bad-rows"])}
            onChecked=${(isChecked) => onChange({ "skip-bad-rows": isChecked })}
          />
        `
      }
    </div>
  `;
}
