// Calls a Dash callback at its `api_endpoint`.
import { settings } from "./page.js";

export const SLOW = 3000; // ms; from then on the page says so, and a newer view need not wait
const PATIENCE = 120000; // ms; far beyond the work that the server allows one request
const TOO_LARGE = 413;
const GATEWAY_TIMEOUT = 504;
const GAVE_UP = {
  refused:
    "This view is taking too long, so it is not asked for again. Change a setting, or try again.",
  late: true,
};

// Rejects if the request was lost.
export async function call(endpoint, request, control = new AbortController()) {
  const started = performance.now();
  const timer = setTimeout(() => control.abort(), PATIENCE);
  try {
    const reply = await fetch(settings.endpoints[endpoint], {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ request }),
      signal: control.signal,
    });
    if (reply.status === TOO_LARGE) return { refused: "That is too large to send." };
    // A proxy that gives up at once could not reach a server; one that waited had found one.
    if (reply.status === GATEWAY_TIMEOUT && performance.now() - started > SLOW) return GAVE_UP;
    if (!reply.ok) throw new Error(`The server answered ${reply.status}.`);
    return await reply.json();
  } catch (error) {
    if (control.signal.aborted) return GAVE_UP;
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

export async function isUp() {
  const reply = await fetch(settings.endpoints.health).catch(() => null);
  return Boolean(reply?.ok);
}
