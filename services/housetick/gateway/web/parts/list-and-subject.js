// A list, beside whichever of its members has been chosen. The list keeps its place while others are chosen.

import { html, useEffect, useRef } from "../core/preact.js";

/** `chosen` names the member that the children are about. */
export function ListAndSubject({ list, chosen, children }) {
  const subject = useRef(null);
  // On a narrow screen the subject is under the list, where a reader who has just chosen it would not see it.
  useEffect(() => {
    const listBox = subject.current.previousElementSibling;
    const isUnderTheList = subject.current.offsetTop > listBox.offsetTop + listBox.offsetHeight;
    if (isUnderTheList && document.activeElement.matches("td a")) {
      subject.current.scrollIntoView({ block: "start" });
    }
  }, [chosen]);
  return html`<div class="list-and-subject">${list}<div class="stack" ref=${subject}>${children}</div></div>`;
}
