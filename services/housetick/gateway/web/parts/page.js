// What every view has at its top: its title, the choice of a subject, and the choice of a close or version.

import { addressOf, addressWith, currentAddress, goTo, redirectTo, setting } from "../core/address.js";
import { asAStart, momentInWords } from "../core/format.js";
import { html, useEffect } from "../core/preact.js";
import { useCall } from "../core/use-call.js";
import { Answer } from "./card.js";
import { Field } from "./form.js";
import { Notice } from "./labels.js";
import { MomentLists, MomentNotice, useOldTapes } from "./moments.js";
import { SaveViewButton } from "./saved-views.js";

/**
 * @param {object} props
 * @param {string} [props.kind] Stands above the title, and says what sort of thing it is.
 * @param {string} [props.subtitle] Follows the title in the browser's tab.
 * @param {*} [props.controls] Stands before the choice of a close or version, and `buttons` stand after it.
 * @param {boolean} [props.isOnlyLive] If so, the view cannot be shown at another version.
 * @param {boolean} [props.compares] Whether it can be compared with another version.
 * @param {boolean} [props.isOfBooks] If so, it has figures at a close that has only old tapes.
 * @param {{label, href, isCurrent}[]} [props.tabs]
 */
export function Page(props) {
  const { title, kind, subtitle, controls, buttons, tabs, children } = props;
  const { isOnlyLive = false, compares = true, isOfBooks = false } = props;
  const isAtOldTapes = useOldTapes("at").areAll;
  const comparesWithOldTapes = useOldTapes("vs").areAll && compares;
  const hasNothing = (isAtOldTapes || comparesWithOldTapes) && !isOnlyLive && !isOfBooks;
  const nothing = html`<${OnlyOldTapes} settingName=${isAtOldTapes ? "at" : "vs"} />`;
  const currentTab = tabs?.find((tab) => tab.isCurrent);
  const fullTitle = [title, subtitle, currentTab?.label].filter(Boolean).join(" · ");
  useEffect(() => {
    document.title = `${fullTitle} · housetick`;
  }, [fullTitle]);
  return html`
    <header class="page-top">
      <div class="page-title">${kind && html`<p>${kind}</p>`}<h1>${title}</h1></div>
      <div class="controls">
        ${controls}
        ${!isOnlyLive && html`<${MomentLists} compares=${compares} />`}
        ${buttons}
        <${SaveViewButton} suggestedName=${fullTitle} />
      </div>
    </header>
    ${!isOnlyLive && html`<${MomentNotice} />`}
    ${tabs && html`<${Tabs} tabs=${tabs} />`}
    <div class="cards">${hasNothing ? nothing : children}</div>
  `;
}

/** Stands in place of a view's figures, when the close or version in a setting has none of them. */
function OnlyOldTapes({ settingName }) {
  const moment = asAStart(momentInWords(setting(settingName)));
  const wayOut = settingName === "vs" && html`<a href=${addressWith({ vs: null })}>Stop comparing</a>`;
  return html`<${Notice}>${moment} has only old tapes. Nothing else was recorded at that time. ${wayOut}<//>`;
}

function Tabs({ tabs }) {
  const links = tabs.map(
    ({ label, href, isCurrent }) => html`<a href=${href} aria-current=${isCurrent ? "page" : null}>${label}</a>`,
  );
  return html`<nav class="tabs" aria-label="Parts of this view">${links}</nav>`;
}

/** Makes the tabs for a view whose parts the setting `view` chooses among. Gives them, and the part that is chosen. */
export function partsOf(parts, segments) {
  const chosen = parts.find(({ name }) => name === setting("view")) ?? parts[0];
  const tabs = parts.map((part) => ({
    label: part.label,
    href: addressOf(segments, { view: part.name }),
    isCurrent: part === chosen,
  }));
  return { tabs, chosen };
}

/**
 * A list that changes one segment of the address. It is not shown if there is no choice. Later segments are dropped,
 * and so are all settings but those that it `keeps`, unless `addressFor` gives each name's address.
 */
export function SegmentList({ label, position, names, keeps = [], addressFor }) {
  const { segments } = currentAddress();
  const chosen = segments[position];
  if (names.length === 0 || (names.length === 1 && names[0] === chosen)) {
    return null;
  }
  const kept = Object.fromEntries(keeps.map((name) => [name, setting(name)]));
  const choose = (name) => goTo(addressFor?.(name) ?? addressOf([...segments.slice(0, position), name], kept));
  return html`<${Field} label=${label} options=${names} value=${chosen} onValue=${choose} />`;
}

/** Gives the call for the names of the definitions of one kind, such as "policy", and those names. */
export function useDefinitionNames(kind) {
  const call = useCall("ListDefinitions", { kind });
  return { call, names: call.data?.names ?? [] };
}

/**
 * Stands in for a view whose address does not yet name a subject. It puts the first of `names` in the address, so
 * that the view stays on that subject whatever is added later. If there is none, it shows its children.
 */
export function FirstOf({ title, call, names, children }) {
  const [first] = names;
  useEffect(() => {
    if (first !== undefined) {
      redirectTo(addressWith({}, [...currentAddress().segments, first]));
    }
  }, [first]);
  return html`
    <${Page} title=${title} compares=${false} isOfBooks>
      <section class="card"><${Answer} call=${call}>${() => first === undefined && children}<//></section>
    <//>
  `;
}
