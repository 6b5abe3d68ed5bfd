// Listening to the gateway, and telling the reader whether the figures are live, stale or cut off.

import { call } from "./api.js";

/** The gateway sends a message every few seconds. One that has frozen closes nothing, so silence counts as a break. */
const LONGEST_SILENCE_MS = 12_000;
const RECONNECT_AFTER_MS = 1000;
const TOLERATED_LAG_SECONDS = 10;

const indicator = document.querySelector("#connection");
const banner = document.querySelector("#banner");

/** Calls `onMessage` whenever the gateway says that figures may have changed. It reconnects after any break. */
export function listenToGateway(onMessage) {
  const stream = new EventSource("live");
  let silenceTimer;

  function reconnect() {
    clearTimeout(silenceTimer);
    stream.close();
    showDisconnected();
    signInAgainIfNeeded();
    setTimeout(() => listenToGateway(onMessage), RECONNECT_AFTER_MS);
  }

  function restartSilenceTimer() {
    clearTimeout(silenceTimer);
    silenceTimer = setTimeout(reconnect, LONGEST_SILENCE_MS);
  }

  stream.onerror = reconnect;
  stream.onmessage = () => {
    restartSilenceTimer();
    onMessage();
  };
  restartSilenceTimer();
}

/** An EventSource does not say why it broke. If the token was revoked, any call leads to the sign-in form. */
function signInAgainIfNeeded() {
  call("GetStatus").catch(() => {
    // The page already says that it is disconnected.
  });
}

/** Says whether a processor lags the journal by enough to tell the reader. */
export function isBehind(processor) {
  return processor.behind_seconds > TOLERATED_LAG_SECONDS;
}

/** Shows "Live", or else "Stale" with the reasons. `status` is the gateway's answer to GetStatus. */
export function showConnected(status) {
  const warnings = reasonsForStaleness(status);
  if (warnings.length > 0) {
    showState({ label: "Stale", colour: "amber", warning: warnings.join(" ") });
  } else {
    showState({ label: "Live", colour: "green", warning: "" });
  }
  document.body.classList.remove("disconnected");
}

/** Shows "Disconnected", and dims the figures. */
export function showDisconnected() {
  const warning = "The gateway is not answering. These figures may be out of date. Trying again.";
  showState({ label: "Disconnected", colour: "red", warning });
  document.body.classList.add("disconnected");
}

function reasonsForStaleness(status) {
  const reasons = [];
  for (const processor of status.services.filter(isBehind)) {
    reasons.push(`The ${processor.name} service is behind, so its figures are for an earlier version.`);
  }
  for (const feed of status.feeds) {
    if (feed.overdue) {
      reasons.push(`The ${feed.feed} feed is overdue.`);
    }
  }
  if (status.failures.length > 0) {
    reasons.push("A book or definition has failed, and has no figures. The overview says why.");
  }
  return reasons;
}

function showState({ label, colour, warning }) {
  setTextIfChanged(indicator, label);
  indicator.className = `pill ${colour}`;
  setTextIfChanged(banner, warning);
  banner.hidden = !warning;
}

/** A screen reader may announce these elements whenever their text is set, even if it is the same text. */
function setTextIfChanged(node, text) {
  if (node.textContent !== text) {
    node.textContent = text;
  }
}
