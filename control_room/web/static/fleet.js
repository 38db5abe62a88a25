// The table of vehicles. Rows are made once and updated in place, so that focus and ticks stay.

import { byId, element, setText } from "./dom.js";
import { colourOf, fixed, known, metres, whereabouts } from "./track.js";

const LOW_CHARGE = 0.15; // assumed
const COLUMNS = [...document.querySelectorAll("#fleet thead [data-key]")];

const rows = new Map();
const boxes = () => [...rows.values()].map((row) => row.box);

export const ticked = () => [...rows].filter(([, row]) => row.box.checked).map(([name]) => name);

/** The rows keep their order, which at junctions is not the order on the track. So there a column tells the place. */
export function buildFleet(names, junctions) {
  rows.clear();
  COLUMNS.find(({ dataset }) => dataset.key === "place").hidden = !junctions;
  const lines = names.map((name, index) => {
    const box = element("input", { type: "checkbox", checked: true });
    const swatch = element("i", { className: "swatch" });
    swatch.style.background = colourOf(index);
    const cells = {};
    for (const { dataset, className, textContent, hidden } of COLUMNS) {
      cells[dataset.key] = element("td", { className, hidden });
      Object.assign(cells[dataset.key].dataset, { key: dataset.key, label: textContent });
    }
    rows.set(name, { box, cells });
    const label = element("label", { title: name }, box, swatch, element("span", {}, name));
    const heading = element("th", { scope: "row" }, label);
    return element("tr", {}, heading, ...Object.values(cells));
  });
  byId("vehicles").replaceChildren(...lines);
  Object.assign(byId("all"), { checked: true, indeterminate: false });
}

export function showFleet(vehicles, reports, staleLink) {
  for (const v of vehicles) {
    const cells = rows.get(v.vehicle)?.cells;
    if (!cells) continue;
    const report = Object.hasOwn(reports, v.vehicle) ? reports[v.vehicle] : null;
    const heard = report !== null && report.link_age <= staleLink;
    const show = (key, text, tone = "") => {
      setText(cells[key], text);
      if (cells[key].dataset.tone !== tone) cells[key].dataset.tone = tone;
    };
    show("place", v.legs ? whereabouts(v) : "–");
    show("speed", known(v.speed) ? `${fixed(v.speed, 2)} m/s` : "–");
    show("gap", metres(v.gap), known(v.gap) && v.gap <= 0 ? "alarm" : "");
    show("safe_gap", metres(v.safe_gap));
    const charged = known(v.charge);
    show("charge", charged ? `${fixed(100 * v.charge, 0)} %` : "–", charged && v.charge < LOW_CHARGE ? "warn" : "");
    cells.charge.style.setProperty("--level", `${charged ? Math.round(100 * v.charge) : 0}%`);
    show("role", v.role === "none" ? "alone" : String(v.role ?? "–"));
    show("master", v.master ? "master" : "–");
    show("sensor", String(v.gap_source ?? "–"));
    show("link", report ? `${fixed(report.link_age, report.link_age < 10 ? 2 : 0)} s` : "never", heard ? "" : "warn");
    show("status", ...status(v, report, heard));
  }
}

function status(vehicle, report, heard) {
  if (!heard) return ["no contact", "warn"];
  if (report.emergency) return ["emergency stop", "alarm"];
  if (report.status !== "ok") return [report.status.replace("_", " "), "warn"];
  return vehicle.supervised ? ["supervised", "warn"] : ["ok", "good"];
}

byId("all").addEventListener("change", ({ target }) => {
  for (const box of boxes()) box.checked = target.checked;
});
byId("vehicles").addEventListener("change", () => {
  const count = ticked().length;
  Object.assign(byId("all"), { checked: count === rows.size, indeterminate: count > 0 && count < rows.size });
});
