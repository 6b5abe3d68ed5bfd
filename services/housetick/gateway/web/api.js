// Reading from the gateway, which offers each of its read-only RPCs as JSON at api/<method>.

const UNAUTHORIZED = 401;
const NOT_FOUND = 404;
/** The gateway answers with this status for a book or definition that has failed, and so has no figures. */
const FAILED = 409;

/** The gateway answered, but with an error. When it does not answer at all, `fetch` throws an error of its own. */
export class GatewayError extends Error {
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/** Calls an RPC, such as "GetStatus". The request and the response have the fields that the .proto files give them. */
export async function call(method, request = {}) {
  const response = await fetch(`api/${method}?${new URLSearchParams(request)}`);
  if (response.status === UNAUTHORIZED) {
    // Without a valid token, the page's own address gives the sign-in form.
    location.reload();
  }
  if (!response.ok) {
    throw new GatewayError(await response.text(), response.status);
  }
  return response.json();
}

/** Lists the names of the definitions of one kind, such as "policy", that existed at a version. */
export async function definitionNames(kind, version) {
  const { names } = await call("ListDefinitions", { kind, version });
  return names;
}

/** Waits for a call, and gives null if what it asked for has no result yet, or has been removed. */
export async function orNull(pendingCall) {
  try {
    return await pendingCall;
  } catch (error) {
    if (error.status === NOT_FOUND) {
      return null;
    }
    throw error;
  }
}

/** Waits for a call, and gives `{ failure: reason }` if the book or definition that it asked about has failed. */
export async function orFailure(pendingCall) {
  try {
    return await pendingCall;
  } catch (error) {
    if (error.status === FAILED) {
      return { failure: error.message };
    }
    throw error;
  }
}
