// What waits to be accepted or dropped.

import { addressOfVersion } from "../../core/address.js";
import { asAStart, TIME } from "../../core/format.js";
import { html, useState } from "../../core/preact.js";
import { useCall } from "../../core/use-call.js";
import { Card } from "../../parts/card.js";
import { Dialog } from "../../parts/dialog.js";
import { Cautions, Empty, Hint } from "../../parts/labels.js";
import { Decision, useWhyNot } from "./decision.js";

export function Held() {
  const call = useCall("ListReleases", { only_held: true }, { isOnlyLive: true });
  // The dialog is kept here, because a hold leaves the list as soon as it has been decided.
  const [deciding, setDeciding] = useState(null);
  const holds = call.data?.releases ?? [];
  return html`
    <${Card} title="Held changes" call=${call}>
      ${() =>
        holds.length > 0
          ? html`<${Hint}>None of these has changed any figure. Each waits until someone accepts it or drops it.<//>`
          : html`<${Empty}>Nothing is held.<//>`}
    <//>
    ${holds.map((hold) => html`<${Hold} key=${hold.id} hold=${hold} onDecide=${setDeciding} />`)}
    ${
      deciding &&
      html`
        <${Dialog} key="dialog" title=${deciding.title} onClose=${() => setDeciding(null)}>
          <${Decision} ...${deciding} />
        <//>
      `
    }
  `;
}

function Hold({ hold, onDecide }) {
  const whyNot = useWhyNot({ needsEveryBook: hold.feed !== null });
  const request = { id: hold.id };
  const accept = () =>
    onDecide({ title: `Accept ${hold.summary}`, method: "AcceptHeld", request, action: "Accept it" });
  const drop = () =>
    onDecide({ title: `Drop ${hold.summary}`, method: "DropHeld", request, action: "Drop it", hasPreview: false });
  // The sales index is held only when its build has failed, and there is then nothing to accept.
  const canAccept = hold.feed !== "sales-index";
  const buttons = html`
    <div class="controls">
      ${canAccept && html`<button class="primary" onClick=${accept}>See what accepting would do</button>`}
      <button onClick=${drop}>Drop</button>
    </div>
  `;
  return html`
    <${Card} title=${asAStart(hold.summary)}>
      <${Cautions} texts=${hold.reasons} />
      <${Hint}>
        Sent by ${hold.who || "someone unknown"} on ${TIME.show(hold.written_at)},
        at <a href=${addressOfVersion(hold.version)}>version ${hold.version}</a>.
      <//>
      ${whyNot ? html`<${Hint}>You cannot decide this. ${whyNot}<//>` : buttons}
    <//>
  `;
}
