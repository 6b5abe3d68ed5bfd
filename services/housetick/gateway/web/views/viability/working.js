// How a target follows from its three indices, and what would next change it.

import { addressOfSeries } from "../../core/address.js";
import { FINE_PERCENT_CHANGE, inWords, NUMBER, PERCENT_CHANGE, RATE } from "../../core/format.js";
import { periodsInWords } from "../../core/periods.js";
import { html } from "../../core/preact.js";
import { Hint } from "../../parts/labels.js";
import { Table } from "../../parts/table.js";

export const INDEX_LABELS = { price: "House prices", cost: "Build costs", land: "Land value" };

const FLAGS_IN_WORDS = {
  outside_matrix: "An index is outside the matrix, so the end of its axis is used.",
  probably_not_worth_seeking: "A target this low is probably not worth seeking.",
  near_the_cap: "The target is near the cap.",
  missing_input: "There is no indicative target until all three indices have a figure.",
  review_overdue: "A review is overdue. It will be held as soon as all three indices have a figure.",
  figures_withdrawn: "The adopted target rests on figures, or a policy, that have since been undone.",
};
const CELL_SOURCES = {
  printed: "It is printed in the policy's source.",
  imported: "It is from the policy's own file.",
  fitted: "The policy's source does not print this cell, so it is from a formula fitted to those that it does.",
  appraised: "It is from an appraisal of the benchmark site.",
};

/** For a card's footer. The three indices may have figures of different periods. */
export function aboutTarget(target) {
  const periods = periodsInWords(target.inputs.map((input) => input.period));
  return [periods ? `Figures of ${periods}` : "No figures"];
}

/** Lists everything that a reader of a Target, or of a SupposedTarget, should bear in mind. */
export function cautionsOn(target) {
  return [
    ...target.flags.map((flag) => FLAGS_IN_WORDS[flag] ?? `${inWords(flag)}.`),
    ...target.inputs.flatMap((input) => [input.missing, ...input.notes]),
    ...(target.freshness ?? []).map((series) => series.note),
  ];
}

export function Working({ target }) {
  const columns = [
    { label: "Index", value: (input) => INDEX_LABELS[input.name], isUnbroken: true },
    { label: "Series", value: (input) => input.series, href: (input) => input.period && addressOfSeries(input.series) },
    { label: "Period", value: (input) => input.period },
    { label: "Figure", value: (input) => input.value, unit: NUMBER },
    { label: "Base", value: (input) => input.base, unit: NUMBER },
    { label: "Change", value: (input) => input.change_pct, unit: FINE_PERCENT_CHANGE },
    { label: "Step", value: (input) => input.step_pct, unit: PERCENT_CHANGE },
    { label: "If it rises", value: (input) => triggerInWords(input.next_rise, "above"), wraps: true },
    { label: "If it falls", value: (input) => triggerInWords(input.next_fall, "below"), wraps: true },
  ];
  const steps = target.inputs.map(
    (input) => `${INDEX_LABELS[input.name].toLowerCase()} at ${PERCENT_CHANGE.show(input.step_pct)}`,
  );
  const held = RATE.show(target.target_pct);
  const cell = html`
    <p>
      The cell
      for ${steps.join(", ")} holds <strong>${held}</strong>. ${CELL_SOURCES[target.cell_source]}
    </p>
  `;
  return html`
    ${target.target_pct != null && cell}
    <${Table} name="The working" columns=${columns} rows=${target.inputs} isInOrder />
    <${Hint}>
      Each index's change from its base goes to the nearest step of the matrix. The last two columns give the figure
      past which the target would change, if the other indices stood still, or a dash if there is none.
    <//>
  `;
}

/** Gives "30% above 661.2 (+3.9%)". `move` is a Move, or null if the target is the same to the end of the axis. */
function triggerInWords(move, side) {
  if (!move) {
    return null;
  }
  return `${RATE.show(move.target_pct)} ${side} ${NUMBER.show(move.value)} (${PERCENT_CHANGE.show(move.move_pct)})`;
}
