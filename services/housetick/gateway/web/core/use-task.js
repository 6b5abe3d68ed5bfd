// Work that the reader starts, such as a change or a download. Nothing here is ever repeated by itself.

import { useEffect, useRef, useState } from "./preact.js";

const IDLE = { isRunning: false, result: null, error: null };

/**
 * Gives `{ isRunning, result, error, run, clear }`. `run` takes an async function, and gives it an abort signal.
 * A run is abandoned when another starts, when it is cleared, or when its component goes.
 */
export function useTask() {
  const [state, setState] = useState(IDLE);
  const aborter = useRef(null);
  useEffect(() => () => aborter.current?.abort(), []);

  function clear() {
    aborter.current?.abort();
    setState(IDLE);
  }

  async function run(work) {
    clear();
    aborter.current = new AbortController();
    const { signal } = aborter.current;
    setState({ ...IDLE, isRunning: true });
    const outcome = await work(signal).then(
      (result) => ({ ...IDLE, result }),
      (error) => ({ ...IDLE, error }),
    );
    if (!signal.aborted) {
      setState(outcome);
    }
  }

  return { ...state, run, clear };
}
