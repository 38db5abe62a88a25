// Orders that go by radio. Each is pending until all its vehicles have acknowledged it.

import { byId, setText } from "./dom.js";
import { clock } from "./track.js";

const OVERDUE = 1; // s after which a pending order gets a banner; over a sound link none takes so long
const MOST_NAMED = 8; // vehicles

const ORDERS = {
  emergency_stop: { title: "Emergency stop", opposite: "resume" },
  resume: { title: "Resume", opposite: "emergency_stop" },
  form_convoy: { title: "Form convoy", opposite: "dissolve_convoy" },
  dissolve_convoy: { title: "Dissolve convoy", opposite: "form_convoy" },
  set_speed: { title: "Set speed" },
  hand_over_master: { title: "Make master" },
  follow_plan: { title: "Follow plan" },
};

const watchers = new Set();

/** A stop or a resume for one vehicle happens on board. */
export const goesByRadio = (command) =>
  Object.hasOwn(ORDERS, command.do) && !(command.vehicle && ["emergency_stop", "resume"].includes(command.do));

function lacking(names) {
  const more = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : "";
  return `not acknowledged by ${names.slice(0, MOST_NAMED).join(", ")}${more}.`;
}

/** Calls `tell` with the order's fate until that is final. `first` is a state from after the world's receipt. */
export function watchOrder(command, first, tell) {
  let since = first?.truth.tick ?? Infinity;
  let session = first?.truth.session;
  let waiting = command.vehicles ?? (command.vehicle ? [command.vehicle] : null); // null for all
  const end = (text, outcome) => {
    watchers.delete(watcher);
    tell(text, outcome);
  };
  function watcher({ truth, pending }) {
    if (session === undefined) [session, since] = [truth.session, truth.tick + 1];
    if (truth.session !== session) return end("The run ended before it was acknowledged.", "refused");
    if (truth.tick < since) return;
    const among = (kind) => {
      const names = pending.filter((order) => order.do === kind).flatMap((order) => order.vehicles);
      return [...new Set(names)].filter((name) => waiting?.includes(name) ?? true);
    };
    const [left, replaced] = [among(command.do), among(ORDERS[command.do].opposite)];
    if (left.length) tell(`Pending: ${lacking((waiting = left))}`, "pending");
    else if (replaced.length) end("Replaced by a later order before it was acknowledged.", "refused");
    else end("Accepted, and acknowledged by radio.", "done");
  }
  watchers.add(watcher);
  tell("Pending: not acknowledged yet.", "pending");
  if (first) watcher(first);
}

export function showPending(state) {
  for (const watcher of watchers) watcher(state);
  const lines = state.pending
    .filter(({ t }) => state.truth.t - t >= OVERDUE)
    .map((order) => `${ORDERS[order.do].title} of ${clock(order.t)} is pending: ${lacking(order.vehicles)}`);
  byId("pending").hidden = !lines.length;
  setText(byId("pending"), lines.join("\n"));
}
