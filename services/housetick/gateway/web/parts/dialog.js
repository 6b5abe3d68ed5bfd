// A box over the page, for something that must be read or decided before going on.

import { html, useLayoutEffect, useRef, useState } from "../core/preact.js";

/** The browser keeps the focus inside it, closes it on Escape, and then gives the focus back. */
export function Dialog({ title, onClose, children }) {
  const dialog = useRef(null);
  useLayoutEffect(() => dialog.current.showModal(), []);
  // While a change is being made, closing would lose its outcome.
  const mustStay = () => dialog.current.querySelector("[data-keeps-dialog-open]") !== null;
  const close = () => mustStay() || dialog.current.close();
  const cancel = (event) => mustStay() && event.preventDefault();
  return html`
    <dialog ref=${dialog} onClose=${onClose} onCancel=${cancel} aria-label=${title}>
      <header><h2>${title}</h2><button class="small" onClick=${close}>Close</button></header>
      ${typeof children === "function" ? children(close) : children}
    </dialog>
  `;
}

/** A button that opens a dialog. The child is what the dialog holds, or a function of the one that closes it. */
export function DialogButton({ label, title = label, children, ...attributes }) {
  const [isOpen, setIsOpen] = useState(false);
  return html`
    <button type="button" onClick=${() => setIsOpen(true)} ...${attributes}>${label}</button>
    ${isOpen && html`<${Dialog} title=${title} onClose=${() => setIsOpen(false)}>${children}<//>`}
  `;
}
