// Reading figures, and keeping them current. Each card asks for its own, so a slow one delays nothing else.
//
// Figures are asked for at the version that their service has reached, and so never wait for one that is behind. They
// are asked for again only when that version moves. A call that fails is not repeated until then, or until the reader
// asks.

import { setting } from "./address.js";
import { GatewayError, read } from "./api.js";
import { useEffect, useRef } from "./preact.js";
import { useSituation } from "./situation.js";
import { useRedraw } from "./use-redraw.js";

/** Loan changes can make several versions a second, and move nothing in any other service. */
const SERVICES_OF_BOOKS = ["portfolio", "nneg"];
const SHORTEST_REST_MS = 300;
const ANSWERS_KEPT = 40;
const NOT_FOUND = 404;

/** Recent answers by their subject, oldest first, so that going back to a view is immediate. */
const keptAnswers = new Map();

/** Makes one RPC. With a `request` of null, it asks nothing. The options and the result are those of `useLoad`. */
export function useCall(method, request, options) {
  return useLoad(request && [method, request], (ask) => ask(method, request), options);
}

/** Makes the same RPC at the close or version that the reader has chosen to compare with, if there is one. */
export function useComparedCall(method, request, options) {
  return useCall(method, setting("vs") ? request : null, { ...options, at: setting("vs") });
}

/**
 * Runs `load`, which may make several RPCs through the `ask` that it is given. All are made at one version.
 *
 * @param {?Array} subject Says what is loaded. When it changes, the old figures go at once. With null, nothing is.
 * @param {function} load
 * @param {object} options
 * @param {string} [options.service] The processor that works the figures out. Without one, they are the journal's.
 * @param {string} [options.at] The close or version to ask at. By default, it is the one that the address names.
 * @param {boolean} [options.isCostly] If so, loan changes alone do not make it load again.
 * @param {boolean} [options.isOnlyLive] For RPCs that take no version. They are made again when any service moves.
 * @returns {{data, error, isLoading, isOutOfDate, reload, service, version}} After a fault that may pass, there are
 *   both the last `data` and an `error`. `version` is the one that `data` was asked for at.
 */
export function useLoad(subject, load, options = {}) {
  const situation = useSituation();
  const { version, stamp, isFixed } = whenToAsk(situation, options);
  const key = subject && JSON.stringify([subject, isFixed ? version : null]);
  const redraw = useRedraw();
  const current = useRef(null);
  if (current.current?.key !== key) {
    current.current = new Loader(key, { stamp, onChange: redraw });
  }
  const loader = current.current;
  const isPastTheEnd = isFixed && Number(version) > situation.last_entry && /^\d+$/.test(version);
  loader.wanted = { load: isPastTheEnd ? refuseVersion(version, situation) : load, version, stamp };
  useEffect(() => loader.loadIfNeeded(), [loader, stamp]);
  useEffect(() => () => loader.abandon(), [loader]);

  const { data, error, askedVersion } = loader.answer;
  return {
    data,
    error,
    service: options.service,
    version: askedVersion,
    isLoading: key !== null && loader.answer.stamp !== stamp,
    isOutOfDate: Boolean(options.isCostly && data && askedVersion !== version),
    reload: () => loader.reload(),
  };
}

/** Gives the version to ask at, and a `stamp` that changes whenever the answer may have. */
function whenToAsk(situation, { service, at = setting("at"), isCostly = false, isOnlyLive = false }) {
  const { connection, processors, last_entry: lastEntry, last_non_cut: lastNonCut } = situation;
  if (isOnlyLive) {
    const versions = Object.values(processors).map((processor) => processor.version);
    return { version: null, stamp: [connection, lastEntry, ...versions].join(), isFixed: false };
  }
  if (at) {
    // A close can be undone, and made again of another version.
    return { version: at, stamp: [connection, lastNonCut].join(), isFixed: true };
  }
  const version = service ? processors[service].version : situation.version;
  const followsLoanChanges = SERVICES_OF_BOOKS.includes(service) && !isCostly;
  // An old tape is an entry that moves no service's version, and yet it adds a close.
  const hasSeenLastNonCut = version >= lastNonCut || version === situation.version;
  const lastMove = followsLoanChanges || !hasSeenLastNonCut ? version : lastNonCut;
  return { version, stamp: [connection, lastMove].join(), isFixed: false };
}

/** The gateway would wait for a version that has not been made. */
function refuseVersion(version, situation) {
  const message = `There is no version ${version}. The latest is ${situation.last_entry}.`;
  return () => Promise.reject(new GatewayError(message, NOT_FOUND));
}

/** Loads one subject, one call at a time. If the version moves meanwhile, it rests, and then loads the newest. */
class Loader {
  constructor(key, { stamp, onChange }) {
    this.key = key;
    this.onChange = onChange;
    this.aborter = new AbortController();
    this.isBusy = false;
    const kept = keptAnswers.get(key);
    this.answer = kept?.stamp === stamp ? kept : { data: null, error: null, stamp: null, askedVersion: null };
  }

  loadIfNeeded() {
    const isWanted = this.key !== null && !this.aborter.signal.aborted;
    if (isWanted && !this.isBusy && this.answer.stamp !== this.wanted.stamp) {
      this.load();
    }
  }

  async load() {
    const { load, version, stamp } = this.wanted;
    const ask = (method, request = {}) => read(method, { version, ...request }, this.aborter.signal);
    const startedAt = performance.now();
    this.isBusy = true;
    try {
      this.answer = { data: await load(ask), error: null, stamp, askedVersion: version };
      keep(this.key, this.answer);
    } catch (error) {
      this.answer = { ...this.answer, data: error.isPassing ? this.answer.data : null, error, stamp };
    }
    this.onChange();
    // Resting for as long as the call took keeps a page from using more than half of a worker's time.
    const restMs = Math.max(SHORTEST_REST_MS, this.answer.error ? 0 : performance.now() - startedAt);
    setTimeout(() => {
      this.isBusy = false;
      this.loadIfNeeded();
    }, restMs);
  }

  reload() {
    this.answer = { ...this.answer, error: null, stamp: null };
    this.onChange();
    this.loadIfNeeded();
  }

  abandon() {
    this.aborter.abort();
  }
}

function keep(key, answer) {
  keptAnswers.delete(key);
  keptAnswers.set(key, answer);
  if (keptAnswers.size > ANSWERS_KEPT) {
    const [oldestKey] = keptAnswers.keys();
    keptAnswers.delete(oldestKey);
  }
}
