// A card is a box that shows one answer from the gateway. Its footer says which version the figures are of.

import { momentInWords } from "../core/format.js";
import { createContext, html, useErrorBoundary } from "../core/preact.js";
import { troubleWith, useSituation } from "../core/situation.js";
import { Notice, Working, withCommands } from "./labels.js";

/** Tells a table which version its figures are of, for the name of its file. */
export const VersionContext = createContext("");

/**
 * @param {object} props
 * @param {string} [props.title]
 * @param {object} [props.call] What `useCall` gave. The child is then a function, which is given the call's data.
 * @param {function} [props.about] Given the data, it lists what the footer says before the version.
 * @param {*} [props.controls] Stands above the figures, and stays while they are loading or have failed.
 * @param {boolean} [props.isHalf] If so, it shares its row with another card, on a screen that is wide enough.
 */
export function Card({ title, call, about = () => [], controls, isHalf = false, children }) {
  const version = call?.data ? versionInWords(call) : "";
  return html`
    <section class=${isHalf ? "card half" : "card"} aria-busy=${Boolean(call?.isLoading)}>
      ${title && html`<h2>${title}</h2>`}
      ${controls}
      <${VersionContext.Provider} value=${version}>
        ${call ? html`<${Answer} call=${call}>${children}<//>` : children}
      <//>
      ${call?.data && html`<${Footer} call=${call} parts=${[...about(call.data), version]} />`}
    </section>
  `;
}

/** Shows a call's data through its child, which is a function. With no data, it shows why there is none. */
export function Answer({ call, children }) {
  return html`
    ${call.error && html`<${Problem} call=${call} />`}
    ${call.data && html`<${Guarded} key="figures" data=${call.data} show=${children} />`}
    ${!call.data && !call.error && html`<${Loading} service=${call.service} />`}
  `;
}

/** A mistake in drawing one card leaves the others standing. */
function Guarded({ data, show }) {
  const [error, tryAgain] = useErrorBoundary(reportError);
  if (error) {
    return html`
      <${Notice} tone="red">This could not be drawn: ${error.message} <button onClick=${tryAgain}>Try again</button><//>
    `;
  }
  return html`<${Drawn} data=${data} show=${show} />`;
}

function Drawn({ data, show }) {
  return show(data);
}

function Loading({ service }) {
  const trouble = troubleWith(service, useSituation());
  return html`<${Working}>${trouble ? `Waiting for the ${service} service, which ${trouble}.` : "Loading."}<//>`;
}

function Problem({ call }) {
  const { error, data, reload } = call;
  const retry = error.isPassing && html`<button class="small" onClick=${reload}>Try again</button>`;
  if (data) {
    return html`
      <${Notice} tone="amber" role="status">These figures could not be brought up to date. ${error.message} ${retry}<//>
    `;
  }
  return html`
    <${Notice} tone=${error.isAbsence ? "" : "red"} role="status">
      <span class="message">${withCommands(error.message)}</span> ${retry}
    <//>
  `;
}

function Footer({ call, parts }) {
  const text = parts.filter(Boolean).join(" · ");
  const offer = html` · Loans may have changed since. <button class="plain" onClick=${call.reload}>Update</button>`;
  return text && html`<footer>${text}${call.isOutOfDate && !call.isLoading && offer}</footer>`;
}

function versionInWords({ version }) {
  return version === null ? "" : momentInWords(String(version));
}

/** For a footer: says which month's house prices some figures use. */
export function asAt(month) {
  return month ? `As at ${month}` : "No house prices";
}
