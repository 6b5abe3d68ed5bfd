// #/affordability/<name>/<area code> ranks a study's areas, and shows one of them beside the list.
//
//   HAI   is the housing affordability index, which compares income with a mortgage's payments.
//   DHAI  is the dynamic housing affordability index, which compares income with the yearly "user cost" of owning.
//   HOI   is the housing opportunity index, the share of sales that the median family can afford.

import { addressWith, redirectTo } from "../../core/address.js";
import { POUNDS, US_DOLLARS } from "../../core/format.js";
import { html, useEffect } from "../../core/preact.js";
import { useLoad } from "../../core/use-call.js";
import { Card } from "../../parts/card.js";
import { Empty } from "../../parts/labels.js";
import { ListAndSubject } from "../../parts/list-and-subject.js";
import { FirstOf, Page, SegmentList, useDefinitionNames } from "../../parts/page.js";
import { Area } from "./area.js";
import { areasListed, hasCode, Ranking } from "./ranking.js";

export function AffordabilityView({ names: [name, code] }) {
  const studies = useDefinitionNames("affordability");
  if (name === undefined) {
    return html`
      <${FirstOf} title="Affordability" ...${studies}>
        <${Empty}>No study has been defined. Try <code>housetick apply examples/affordability.toml</code>.<//>
      <//>
    `;
  }
  return html`<${Study} name=${name} code=${code} names=${studies.names} />`;
}

function Study({ name, code, names }) {
  const call = useLoad(["study", name], (ask) => loadStudy(ask, name), { service: "affordability" });
  const areas = call.data?.areas ?? [];
  const area = areas.find((candidate) => hasCode(candidate, code));
  // The first area goes in the address, so that the page stays on it when a release reorders the list.
  const firstCode = code === undefined ? (areasListed(areas)[0] ?? areas[0])?.area : undefined;
  useEffect(() => {
    if (firstCode) {
      redirectTo(addressWith({}, ["affordability", name, firstCode]));
    }
  }, [firstCode]);

  const controls = html`<${SegmentList} label="Study" position=${1} names=${names} />`;
  const subject = area
    ? html`<${Area} key=${area.area} area=${area} areas=${areas} call=${call} />`
    : code && call.data && html`<${Card}><${Empty}>This study has no area “${code}”.<//><//>`;
  return html`
    <${Page} title=${name} kind="Affordability study" subtitle=${area?.area_name} controls=${controls}>
      <${ListAndSubject} list=${html`<${Ranking} name=${name} call=${call} chosen=${area} />`} chosen=${code}>
        ${subject}
      <//>
    <//>
  `;
}

async function loadStudy(ask, name) {
  const { areas } = await ask("RankAreas", { name });
  const { body } = await ask("GetDefinition", { kind: "affordability", name });
  return { areas, money: JSON.parse(body).profile === "uk" ? POUNDS : US_DOLLARS };
}
