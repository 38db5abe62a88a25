// The event log, newest first.

import { byId, element } from "./dom.js";
import { clock } from "./track.js";

const KEPT = 300; // lines

let newest = null;

export function forgetLog() {
  newest = null;
  byId("log").replaceChildren();
}

export function extendLog(lines) {
  const list = byId("log");
  for (const { number, t, source, text } of lines) {
    if (newest !== null && number <= newest) continue;
    const missed = number - (newest ?? -1) - 1;
    if (missed) list.prepend(element("li", { className: "missed" }, `${missed} more in the run's events.jsonl`));
    newest = number;
    const scripted = source === "scenario";
    const className = source === "monitor" ? "alarm" : scripted ? "order" : "";
    const words = element("span", {}, scripted ? "" : element("i", {}, `${source}: `), text);
    list.prepend(element("li", { className }, element("time", {}, clock(t)), words));
  }
  while (list.children.length > KEPT) list.lastChild.remove();
}
