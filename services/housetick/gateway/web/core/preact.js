// The view library, Preact. With htm, its components are written as html`...` templates, which need no build step.
// Whatever is put into a template becomes text or an attribute's value, so a user's text is never taken for markup.
// htm drops a line break that is next to a tag or a ${value}, so break a sentence only between two plain words.

// biome-ignore lint/correctness/noUnresolvedImports: Biome does not read the vendor folder.
import htm from "../vendor/htm.js";
import { h } from "../vendor/preact.js";

export { createContext, render } from "../vendor/preact.js";
export {
  useContext,
  useEffect,
  useErrorBoundary,
  useLayoutEffect,
  useRef,
  useState,
} from "../vendor/preact-hooks.js";

export const html = htm.bind(h);
