// Talking to the review command.

export const token = new URLSearchParams(location.search).get("token");

/** What the server last said of the collection and of the decisions. */
export const state = { collection: null, status: null, seen: null };
const listeners = [];
export const onStatus = (listener) => listeners.push(listener);

export async function request(path, body) {
  const headers = { Authorization: `Bearer ${token}`, "Content-Type": "application/json" };
  const options = body ? { method: "POST", body: JSON.stringify(body) } : {};
  const response = await fetch(`/api/${path}`, { headers, ...options }).catch(() => {
    throw new Error("The review command has stopped. Run it again, and open its new address.");
  });
  if (response.ok) return response;
  const fault = await response.json().catch(() => ({ error: response.statusText }));
  throw Object.assign(new Error(fault.error), { namesakes: fault.namesakes });
}

export async function post(path, body) {
  const reply = await (await request(path, body)).json();
  if (reply.status && reply.status.version >= (state.status?.version ?? 0)) {
    state.status = reply.status;
    for (const listener of listeners) listener(reply.status);
  }
  return reply;
}

export function query(values) {
  return new URLSearchParams(Object.entries(values).filter(([, value]) => value || value === 0));
}

export const get = (path, values = {}) => post(`${path}?${query(values)}`);
