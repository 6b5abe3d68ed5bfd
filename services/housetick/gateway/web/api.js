export async function call(method, request = {}) {
  const response = await fetch(`api/${method}?${new URLSearchParams(request)}`);
  if (response.status === 401) location.reload();
  if (!response.ok) throw Object.assign(new Error(await response.text()), { status: response.status });
  return response.json();
}

export const defined = async (kind, version) => (await call("ListDefinitions", { kind, version })).names;

// For something that may have no result yet, or may have gone.
export const ifThere = (promise) => promise.catch((error) => (error.status === 404 ? null : Promise.reject(error)));

// A book or definition that has failed has no figures. This gives { failure } with the reason, in place of the answer.
export const orFailure = (promise) => promise.catch((error) => (error.status === 409 ? { failure: error.message } : Promise.reject(error)));

const answers = new Map();
export const watchers = new Set();

// For what a worker must work out. The page is drawn with the last answer, and again when the next has come.
export function inTime(method, subject, request) {
  const name = JSON.stringify([method, subject]);
  const slot = answers.get(name) ?? answers.set(name, {}).get(name);
  const asked = JSON.stringify(request);
  if (!slot.waiting && slot.asked !== asked) {
    slot.waiting = true;
    call(method, { ...subject, ...request })
      .then((answer) => Object.assign(slot, { answer, asked, problem: null }))
      .then(() => watchers.forEach((watcher) => watcher()))
      .catch((error) => Object.assign(slot, { answer: null, problem: error.message }))
      .finally(() => (slot.waiting = false));
  }
  return slot;
}
