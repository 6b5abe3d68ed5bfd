// Talking to the gateway. Requests and answers have the fields that the .proto files give them.

import { queryString } from "./address.js";

const UNAUTHORIZED = 401;
const FORBIDDEN = 403;
const NOT_FOUND = 404;
/** The gateway answers with this status for a book or definition that has failed, and so has no figures. */
const FAILED = 409;
const FIRST_SERVER_ERROR = 500;
/** The gateway takes a POST only with this header, which no other site's page can send. */
const FROM_THE_DESK = { "Housetick-Desk": "1" };

/** A call has failed. `status` is null if the gateway did not answer at all. */
export class GatewayError extends Error {
  constructor(message, status) {
    super(message);
    this.status = status;
  }

  /** Whether the fault is in reaching the figures, so that the last ones that came are still worth showing. */
  get isPassing() {
    return this.status === null || this.status >= FIRST_SERVER_ERROR;
  }

  /** Whether there is only nothing to be had, and nothing is wrong. */
  get isAbsence() {
    return this.status === NOT_FOUND || this.status === FORBIDDEN;
  }
}

/** Makes a read-only RPC. A dot in a field's name leads into an inner message, as in `{ "query.by": "region" }`. */
export async function read(method, request, signal) {
  const response = await send(`api/${method}?${queryString(request)}`, { signal });
  return response.json().catch(throwNoAnswer);
}

/** Posts to one of the desk's own routes, and gives the response. */
export function post(route, { query = {}, form, signal } = {}) {
  return send(`desk/${route}?${queryString(query)}`, { method: "POST", headers: FROM_THE_DESK, body: form, signal });
}

async function send(address, options) {
  const response = await fetch(address, options).catch(throwNoAnswer);
  if (response.status === UNAUTHORIZED) {
    // Without a valid token, the page's own address gives the sign-in form.
    location.reload();
  }
  if (!response.ok) {
    throw new GatewayError((await response.text()).trim() || response.statusText, response.status);
  }
  return response;
}

function throwNoAnswer() {
  throw new GatewayError("The gateway did not answer.", null);
}

/** Waits for a call about one of several things. If that one has no result, gives `{ lacking, hasFailed }` instead. */
export async function orLacking(pendingCall) {
  try {
    return await pendingCall;
  } catch (error) {
    if (error.status === NOT_FOUND || error.status === FAILED) {
      return { lacking: error.message, hasFailed: error.status === FAILED };
    }
    throw error;
  }
}
