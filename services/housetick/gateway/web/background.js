// Some RPCs make a worker calculate, which can take seconds. A view does not wait for those. It shows the last
// response, and is drawn again when the next one arrives.

import { call } from "./api.js";

/** There is one entry for each method and subject that has been asked about. */
const backgroundCalls = new Map();
const listeners = [];

/** Has `listener` called whenever a call in the background gets its response. */
export function onBackgroundResponse(listener) {
  listeners.push(listener);
}

/**
 * Gives the last response about a subject at once, and asks again in the background if the versions have changed.
 *
 * @param {string} method The RPC to call.
 * @param {object} subject The fields of the request that say what it is about, such as `{ portfolio: "main" }`.
 * @param {object} versions The fields of the request that change as time passes, such as `{ version: 12 }`.
 * @returns {{response: ?object, problem: ?string}} Both are null until the first call has ended.
 */
export function latestResponse(method, subject, versions) {
  const key = JSON.stringify([method, subject]);
  if (!backgroundCalls.has(key)) {
    backgroundCalls.set(key, { response: null, problem: null, answeredVersions: null, isWaiting: false });
  }
  const state = backgroundCalls.get(key);
  const isUpToDate = state.answeredVersions === JSON.stringify(versions);
  if (!isUpToDate && !state.isWaiting) {
    refresh(state, method, subject, versions);
  }
  return { response: state.response, problem: state.problem };
}

async function refresh(state, method, subject, versions) {
  state.isWaiting = true;
  try {
    state.response = await call(method, { ...subject, ...versions });
    state.problem = null;
    state.answeredVersions = JSON.stringify(versions);
    for (const listener of listeners) {
      listener();
    }
  } catch (error) {
    // The listeners are not told, because drawing again would repeat the failed call at once, and without end.
    state.response = null;
    state.problem = error.message;
  } finally {
    state.isWaiting = false;
  }
}
