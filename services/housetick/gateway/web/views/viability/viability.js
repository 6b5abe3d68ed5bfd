// #/viability/<policy> shows a council's affordable-housing target, and how it was worked out.
//
// A policy has a matrix of targets, with one axis for the change in each of three indices: house prices, build costs
// and land value. The indicative target follows the indices as they move. The adopted one changes only at a review.

import { RATE } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useComparedCall, useLoad } from "../../core/use-call.js";
import { Card } from "../../parts/card.js";
import { Headlines } from "../../parts/figures.js";
import { Cautions, Empty } from "../../parts/labels.js";
import { FirstOf, Page, SegmentList, useDefinitionNames } from "../../parts/page.js";
import { Appraisal } from "./appraisal.js";
import { History } from "./history.js";
import { Matrix } from "./matrix.js";
import { WhatIf } from "./what-if.js";
import { aboutTarget, cautionsOn, Working } from "./working.js";

const OPTIONS = { service: "viability" };
const HEADLINES = [
  {
    label: "Indicative target",
    value: (target) => target.target_pct,
    unit: RATE,
    whyMissing: "An index has no figure",
  },
  { label: "Adopted target", value: (target) => target.adopted_pct, unit: RATE },
  { label: "Adopted on", value: (target) => target.adopted_on },
  { label: "Last review", value: (target) => target.last_review },
  { label: "Next review", value: (target) => target.next_review },
];

export function ViabilityView({ names: [policy] }) {
  const policies = useDefinitionNames("policy");
  if (policy === undefined) {
    return html`
      <${FirstOf} title="Viability" ...${policies}>
        <${Empty}>No policy has been applied. Try <code>housetick apply york</code>.<//>
      <//>
    `;
  }
  return html`<${Policy} name=${policy} names=${policies.names} />`;
}

function Policy({ name, names }) {
  const call = useLoad(["policy", name], (ask) => loadPolicy(ask, name), OPTIONS);
  const compared = useComparedCall("GetTarget", { policy: name }, OPTIONS);
  const card = (title, show, isHalf = false) =>
    html`
      <${Card} key=${title} title=${title} call=${call} about=${({ target }) => aboutTarget(target)} isHalf=${isHalf}>
        ${show}
      <//>
    `;
  const top = ({ target }) => html`
    <${Headlines} figures=${HEADLINES} record=${target} compared=${compared} recordIn=${(data) => data.target} />
    <${Cautions} texts=${cautionsOn(target)} />
  `;
  const details = () => [
    card("The working", ({ target }) => html`<${Working} target=${target} />`),
    card("The matrix", ({ target, policy }) => html`<${Matrix} policy=${policy} target=${target} />`, true),
    html`<${WhatIf} key="what if" target=${call.data.target} />`,
    card("Every change of target", ({ history }) => html`<${History} ...${history} />`),
    card("Appraisal of the benchmark site", ({ target }) => html`<${Appraisal} target=${target} />`),
  ];
  const controls = html`<${SegmentList} label="Policy" position=${1} names=${names} />`;
  return html`
    <${Page} title=${call.data?.target.title || name} kind="Affordable-housing policy: ${name}" controls=${controls}>
      ${card("", top)}
      ${call.data && details()}
    <//>
  `;
}

async function loadPolicy(ask, policy) {
  const { target } = await ask("GetTarget", { policy });
  const [history, { body }] = await Promise.all([
    ask("GetTargetHistory", { policy }),
    ask("GetDefinition", { kind: "policy", name: policy }),
  ]);
  return { target, history, policy: JSON.parse(body) };
}
