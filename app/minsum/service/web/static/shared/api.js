// The service. Every address is relative to the page, which makes a path prefix work.

import { apiKey, askForKey } from "./key.js";

const RETRY_MS = 1000;
const SILENCE_MS = 3000;

export class ApiError extends Error {
  constructor(status, details) {
    super(details[0]);
    this.status = status;
    this.details = details;
  }
}

export const hasEnded = (solve) => solve.status !== "queued" && solve.status !== "running";

export async function request(path, init = {}) {
  const key = apiKey();
  const headers = { ...init.headers, ...(key && { Authorization: `Bearer ${key}` }) };
  const response = await fetch(path, { ...init, headers }).catch((error) => {
    if (init.signal?.aborted) throw error;
    throw new ApiError(0, ["The service cannot be reached."]);
  });
  if (response.ok) return response;
  if (response.status === 401 && (key !== apiKey() || (await askForKey(true)))) {
    return request(path, init);
  }
  const problem = await response.json().catch(() => ({}));
  const details = problem.errors?.map((fault) => fault.detail) ?? [];
  const summary = problem.detail ?? `The service answered with status ${response.status}.`;
  throw new ApiError(response.status, details.length ? details : [summary]);
}

export async function get(path, signal) {
  return (await request(path, { signal })).json();
}

export async function post(path, value = {}) {
  return send(path, JSON.stringify(value), { type: "application/json" });
}

export const remove = (path) => request(path, { method: "DELETE" });

export async function send(path, body, { type = "application/octet-stream", signal } = {}) {
  return (await request(path, { method: "POST", body, signal, headers: { "Content-Type": type } })).json();
}

/** Calls `onSolve` with each state of a solve until it ends, through any loss of connection. */
export async function follow(id, onSolve, signal) {
  let ended = false;
  let heard = Date.now();
  const hear = (solve) => {
    if (ended || signal.aborted) return;
    heard = Date.now();
    ended = hasEnded(solve);
    onSolve(solve);
  };
  const path = `v1/solves/${encodeURIComponent(id)}`;
  hear(await get(path, signal));
  // A gateway may hold the stream back, so silence is answered by asking.
  const asking = setInterval(() => {
    if (Date.now() - heard > SILENCE_MS) get(path, signal).then(hear, () => {});
  }, RETRY_MS);
  try {
    while (!ended && !signal.aborted) {
      await readEvents(`${path}/events`, hear, signal).catch((error) => {
        if (error.status >= 400 && error.status < 429) throw error;
      });
      if (!ended) await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  } finally {
    clearInterval(asking);
  }
}

// EventSource cannot send the key, so the stream is read by hand.
async function readEvents(path, onData, signal) {
  const response = await request(path, { signal });
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (rest + chunk.value).split("\n");
    rest = lines.pop();
    for (const line of lines) if (line.startsWith("data:")) onData(JSON.parse(line.slice(5)));
  }
}
