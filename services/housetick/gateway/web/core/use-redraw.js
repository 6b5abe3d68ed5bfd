// Drawing a component again when something outside it changes.

import { useLayoutEffect, useState } from "./preact.js";

/** Gives a function that draws the component again. */
export function useRedraw() {
  const [, setCount] = useState(0);
  return () => setCount((count) => count + 1);
}

/** Draws the component again whenever `target` has an event of this type. */
export function useRedrawOn(target, eventType) {
  const redraw = useRedraw();
  useLayoutEffect(() => {
    target.addEventListener(eventType, redraw);
    return () => target.removeEventListener(eventType, redraw);
  }, [target, eventType]);
}
