// Leads a new user through the three files that a first valuation needs.

import { html, useRef } from "../../core/preact.js";
import { useSituation } from "../../core/situation.js";
import { useLoad } from "../../core/use-call.js";
import { Card } from "../../parts/card.js";
import { Hint, Notice, Pill } from "../../parts/labels.js";
import { bookOf } from "../books/book.js";
import { AddFile } from "./add-file.js";

/** Sales value no home without house prices, so someone who adds them first still needs the guide. */
const FEEDS_OF_THE_FIRST_FILES = ["hpi", "geography", "sales", "sales-index"];

/** It is shown while the system lacks prices or a book, and has nothing else. It then stays until the view is left. */
export function FirstFiles() {
  const { feeds } = useSituation();
  const hasOtherFeeds = feeds.some(({ feed }) => !FEEDS_OF_THE_FIRST_FILES.includes(feed));
  const isShown = useRef(false);
  const mayBeShown = isShown.current || !hasOtherFeeds;
  const progress = useLoad(mayBeShown ? ["first files"] : null, loadProgress, { at: "" }).data;
  if (!progress) {
    return null;
  }
  if (!progress.book || !progress.hasPrices) {
    isShown.current = true;
  }
  return isShown.current && html`<${Guide} ...${progress} feeds=${feeds} />`;
}

/** A file of sales alone makes series with no prices. The first series nearly always settles it, and is quick. */
async function loadProgress(ask) {
  const anyHasAPrice = async (most) => {
    const { series } = await ask("ListSeries", { feed: "hpi", most });
    return series.some((one) => one.last_value != null);
  };
  const { books } = await ask("ListBooks");
  return { book: books[0], hasPrices: (await anyHasAPrice(1)) || (await anyHasAPrice(null)) };
}

function Guide({ book, hasPrices, feeds }) {
  const hasFeed = (name) => feeds.some(({ feed }) => feed === name);
  const steps = [
    {
      title: "House prices",
      text: "The UK House Price Index. Get its full file from HM Land Registry's data downloads.",
      isDone: hasPrices,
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
        hasFeed("hpi") &&
        !hasPrices &&
        html`<${Notice} tone="amber">What has been published has numbers of sales, and no prices.<//>`
      }
      ${
        book &&
        hasPrices &&
        html`
          <${Notice} tone="green">Your book is live. <a href=${bookOf(book).at(null)}>Open ${book.portfolio}</a><//>
        `
      }
      <${AddFile} />
    <//>
  `;
}
