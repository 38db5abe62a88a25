// The run's warnings, newest first.

import { byId, element } from "./dom.js";
import { clock } from "./track.js";

let listed = "";

export function showWarnings(warnings = []) {
  const key = JSON.stringify(warnings);
  if (key === listed) return;
  listed = key;
  byId("warnings").hidden = !warnings.length;
  const line = ({ t, text }) => element("li", {}, element("time", {}, clock(t)), element("span", {}, text));
  byId("warning-list").replaceChildren(...warnings.map(line).reverse());
}
