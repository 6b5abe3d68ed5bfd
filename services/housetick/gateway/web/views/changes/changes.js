// #/changes/<part> is where the system is changed, and where its changes are looked back on.

import { addressOf, redirectTo } from "../../core/address.js";
import { html, useEffect } from "../../core/preact.js";
import { useSituation } from "../../core/situation.js";
import { Card } from "../../parts/card.js";
import { Empty } from "../../parts/labels.js";
import { Page } from "../../parts/page.js";
import { AddFile } from "./add-file.js";
import { Closes } from "./closes.js";
import { Held } from "./held.js";
import { History } from "./history.js";

const PARTS = [
  {
    name: "add",
    label: "Add a file",
    Part: () => html`<${Card} title="Add a loan tape, an index, a look-up or sales"><${AddFile} /><//>`,
  },
  { name: "held", label: "Held", Part: Held },
  { name: "closes", label: "Closes", Part: Closes },
  { name: "history", label: "History", Part: History },
];

export function ChangesView({ names: [name] }) {
  const { access, held } = useSituation();
  useEffect(() => {
    if (name === undefined) {
      redirectTo(addressOf(["changes", access.why_read_only ? "history" : "add"]));
    }
  }, [name]);
  const chosen = PARTS.find((part) => part.name === name);
  const tabs = PARTS.map((part) => ({
    label: part.name === "held" && held > 0 ? `Held (${held})` : part.label,
    href: addressOf(["changes", part.name]),
    isCurrent: part === chosen,
  }));
  return html`
    <${Page} title="Changes" tabs=${tabs} isOnlyLive>
      ${chosen ? html`<${chosen.Part} />` : name && html`<${Empty}>There is no part “${name}”. Choose one above.<//>`}
    <//>
  `;
}
