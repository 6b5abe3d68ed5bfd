// The target at other figures, beside the real one.

import { NUMBER, PERCENT_CHANGE, RATE } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useLoad } from "../../core/use-call.js";
import { SideBySide } from "../../parts/figures.js";
import { inside, settingsOf } from "../../parts/form.js";
import { Cautions } from "../../parts/labels.js";
import { RANGES, WhatIfCard } from "../../parts/what-if.js";
import { cautionsOn, INDEX_LABELS } from "./working.js";

const INDICES = Object.entries(INDEX_LABELS);
const FIELDS = [
  ...INDICES.map(([name, label]) => ({
    name: `${name}_change_pct`,
    label: `${label}: change, %`,
    placeholder: "0",
    ...RANGES.change,
  })),
  ...INDICES.map(([name, label]) => ({
    name,
    label: `${label}: own figure`,
    placeholder: "The latest",
    ...RANGES.index,
  })),
];
const STEP = { ...PERCENT_CHANGE, change: RATE.change };
const FIGURES = [
  { label: "Indicative target", value: (target) => target.target_pct, unit: RATE },
  ...INDICES.flatMap(([, label], position) => [
    { label, value: (target) => target.inputs[position].value, unit: NUMBER },
    { label: `${label}: step`, value: (target) => target.inputs[position].step_pct, unit: STEP },
  ]),
];

export function WhatIf({ target: { policy } }) {
  const supposing = settingsOf(FIELDS);
  async function load(ask) {
    const [real, supposed] = await Promise.all([
      ask("GetTarget", { policy }),
      ask("SupposeTarget", { policy, ...inside("supposing", supposing) }),
    ]);
    return { real: real.target, supposed: supposed.target };
  }
  const call = useLoad(supposing && ["suppose target", policy, supposing], load, { service: "viability" });
  const hint = "Change an index from its latest figure, or give it a figure of your own.";
  return html`
    <${WhatIfCard}
      hint=${hint}
      fields=${FIELDS}
      call=${call}
      isHalf
      about=${({ supposed }) => [supposed.cell_source && `the supposed cell is ${supposed.cell_source}`]}
    >
      ${({ real, supposed }) => html`
        <${SideBySide} name="What if" figures=${FIGURES} real=${real} supposed=${supposed} />
        <${Cautions}
          texts=${cautionsOn(supposed).filter(
            (caution) => !cautionsOn(real).includes(caution) || supposed.target_pct == null,
          )}
        />
      `}
    <//>
  `;
}
