// The page's connection to the control room's server.

const SILENCE = 3000; // ms; the server speaks at least twice a second
const RETRY = 1000; // ms
const COMMAND_PATIENCE = 8000; // ms; longer than the server waits for a receipt
const GONE = "The control room does not answer. The run may have ended.";
const NO_TOKEN = "This address lacks the run's token, or has an old one. Open the one that the control room printed.";

const token = new URLSearchParams(location.hash.slice(1)).get("token") ?? "";
const headers = { Authorization: `Bearer ${encodeURIComponent(token)}` };
addEventListener("hashchange", () => location.reload());

/** Calls `onState` with each state and `onLoss` with why there is none, and never gives up. */
export async function follow(onState, onLoss) {
  for (;;) {
    onLoss(await listen(onState));
    await new Promise((resolve) => setTimeout(resolve, RETRY));
  }
}

// An EventSource cannot send the token in a header.
async function listen(onState) {
  const stop = new AbortController();
  let watchdog = setTimeout(() => stop.abort(), SILENCE);
  try {
    const response = await fetch("api/stream", { headers, signal: stop.signal });
    if (!response.ok) return response.status === 401 ? NO_TOKEN : (await response.json()).error;
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let rest = "";
    for (;;) {
      const { value, done } = await reader.read();
      if (done) return GONE;
      clearTimeout(watchdog);
      watchdog = setTimeout(() => stop.abort(), SILENCE);
      const messages = (rest + value).split("\n\n");
      rest = messages.pop();
      for (const message of messages) onState(JSON.parse(message.slice("data: ".length)));
    }
  } catch (error) {
    console.warn(error);
    return GONE;
  } finally {
    clearTimeout(watchdog);
    stop.abort();
  }
}

/** Null while it is not to be had. */
export async function fetchJson(route) {
  try {
    const response = await fetch(route, { headers, signal: AbortSignal.timeout(COMMAND_PATIENCE) });
    return response.ok ? await response.json() : null;
  } catch {
    return null;
  }
}

/** Null if the world carried it out, or else why not. */
export async function post(command) {
  try {
    const signal = AbortSignal.timeout(COMMAND_PATIENCE);
    const response = await fetch("api/command", { method: "POST", headers, body: JSON.stringify(command), signal });
    return (await response.json()).error;
  } catch {
    return "The control room did not answer, so there is no receipt. The command is not sent again.";
  }
}
