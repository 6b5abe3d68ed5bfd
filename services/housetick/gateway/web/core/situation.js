// The gateway pushes the system's "situation" whenever it changes, and the page asks for nothing until it does.
// gateway/desk/situation.py lists its fields. The page adds three:
//
//   isKnown      is false until the first message has come.
//   isConnected  is false while the gateway is not answering. The other fields are then the last that it sent.
//   connection   counts the connections that have been made. Everything is asked for again on a new one.

import { read } from "./api.js";
import { createContext, useContext, useEffect, useState } from "./preact.js";
import { useRedrawOn } from "./use-redraw.js";

/** The gateway sends a beat every few seconds. One that has frozen closes nothing, so silence counts as a break. */
const LONGEST_SILENCE_MS = 12_000;
const RECONNECT_AFTER_MS = 1000;

export const SituationContext = createContext(null);
let connections = 0;

export function useSituation() {
  return useContext(SituationContext);
}

/** Listens for as long as the page can be seen. A browser allows few connections to one host, among all its tabs. */
export function useGatewayUpdates() {
  const [situation, setSituation] = useState({ isKnown: false, isConnected: true });
  useRedrawOn(document, "visibilitychange");
  useEffect(() => (document.hidden ? undefined : listen(setSituation)), [document.hidden]);
  return situation;
}

/** Connects, and connects again after any break. Gives the function that stops it. */
function listen(setSituation) {
  let stream;
  let timer;

  function connect() {
    connections += 1;
    const connection = connections;
    stream = new EventSource("desk/updates");
    stream.onerror = reconnect;
    stream.addEventListener("beat", waitForMore);
    stream.onmessage = (message) => {
      waitForMore();
      setSituation({ ...JSON.parse(message.data), isKnown: true, isConnected: true, connection });
    };
    waitForMore();
  }

  function waitForMore() {
    clearTimeout(timer);
    timer = setTimeout(reconnect, LONGEST_SILENCE_MS);
  }

  function stop() {
    clearTimeout(timer);
    stream.close();
  }

  function reconnect() {
    stop();
    setSituation((last) => ({ ...last, isConnected: false }));
    signInAgainIfNeeded();
    timer = setTimeout(connect, RECONNECT_AFTER_MS);
  }

  connect();
  return stop;
}

/** An EventSource does not say why it broke. If the token was revoked, any call leads to the sign-in form. */
function signInAgainIfNeeded() {
  read("ListCloses", {}, AbortSignal.timeout(LONGEST_SILENCE_MS)).catch(() => {
    // The page already says that it is disconnected.
  });
}

/** Says what is wrong with a service, as in "is not running", or gives null. */
export function troubleWith(serviceName, situation) {
  const health = situation.health.find(({ name }) => name === serviceName)?.health;
  const troubles = { down: "is not running", restarting: "keeps restarting", "not-ready": "is not ready" };
  return troubles[health] ?? (situation.processors[serviceName]?.is_behind ? "is behind" : null);
}
