// Leads a new user through the three files that a first valuation needs.

import { html } from "../../core/preact.js";
import { useSituation } from "../../core/situation.js";
import { useCall } from "../../core/use-call.js";
import { Card } from "../../parts/card.js";
import { Hint, Notice, Pill } from "../../parts/labels.js";
import { bookOf } from "../books/book.js";
import { AddFile } from "./add-file.js";

export function FirstFiles() {
  const { feeds } = useSituation();
  const [book] = useCall("ListBooks", {}, { at: "" }).data?.books ?? [];
  const hasFeed = (name) => feeds.some(({ feed }) => feed === name);
  const steps = [
    {
      title: "House prices",
      text: "The UK House Price Index. Get its full file from HM Land Registry's data downloads.",
      isDone: hasFeed("hpi"),
    },
    {
      title: "A postcode look-up",
      text: "The ONS Postcode Directory. It is optional, and lets each home follow its own district's prices.",
      isDone: hasFeed("geography"),
    },
    {
      title: "Your loan tape",
      text: "A row for each loan, with its id, balance, valuation, valuation date, postcode and type of home.",
      isDone: Boolean(book),
    },
  ];
  const next = steps.find((step) => !step.isDone);
  const items = steps.map(
    (step, position) => html`
      <li aria-current=${step === next ? "step" : null}>
        <h3>${position + 1}. ${step.title} ${step.isDone && html`<${Pill} tone="green">Done<//>`}</h3>
        <${Hint}>${step.text}<//>
      </li>
    `,
  );
  return html`
    <${Card} title="Start with three files">
      <p>
        They turn a book of mortgages into a valuation that keeps itself current. You will see how each was read before
        anything changes.
      </p>
      <ol class="steps">${items}</ol>
      ${
        book &&
        hasFeed("hpi") &&
        html`
          <${Notice} tone="green">Your book is live. <a href=${bookOf(book).at(null)}>Open ${book.portfolio}</a><//>
        `
      }
      <${AddFile} />
    <//>
  `;
}
