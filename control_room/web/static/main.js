// Joins the stream of states to the parts of the page, and says when the data is not to be trusted.

import { drawCharts, forgetGaps, recordGaps } from "./charts.js";
import { actOn, offerNames } from "./commands.js";
import { byId, offer, setText } from "./dom.js";
import { buildFleet, showFleet } from "./fleet.js";
import { fetchJson, follow } from "./link.js";
import { extendLog, forgetLog } from "./log.js";
import { showPending } from "./pending.js";
import { clock, colourOf, drawCloseUp, drawTrack, fixed, lineUp, locate, stretches } from "./track.js";
import { showWarnings } from "./warnings.js";

let state = null; // the newest that had a truth
let heard = 0; // when that truth came, by this browser's clock
let layout = null;
let fetching = false;
let head = null;
let drawing = false;

function onState(next) {
  const { truth } = next;
  if (truth) {
    if (state && truth.session !== state.truth.session) startAnew();
    state = next;
    heard = performance.now() - 1000 * next.age;
    recordGaps(truth);
    extendLog(truth.log);
    actOn(truth);
    showPending(next);
    showWarnings(truth.warnings);
    if (!layout) loadLayout(truth.session);
    redraw();
  }
  showTrouble(next.trouble);
}

function startAnew() {
  layout = null;
  forgetGaps();
  forgetLog();
  const time = new Date().toLocaleTimeString();
  setText(byId("notice-text"), `A new run began at ${time}. Earlier orders and faults no longer hold.`);
  byId("notice").hidden = false;
}

async function loadLayout(session) {
  if (fetching) return;
  fetching = true;
  const fetched = await fetchJson("api/layout");
  fetching = false;
  if (!fetched || session !== state.truth.session) return;
  layout = fetched;
  const names = layout.vehicles.map((vehicle) => vehicle.name);
  buildFleet(names, layout.ways.length > 0);
  offerNames(layout);
  offer(byId("focus"), names);
  redraw();
}

function showTrouble(trouble) {
  const [condition, word] = !trouble ? ["live", "Live"] : state ? ["stale", "Stale"] : ["waiting", "No data"];
  if (document.body.dataset.condition !== condition) document.body.dataset.condition = condition;
  setText(byId("condition"), word);
  byId("banner").hidden = !trouble;
  setText(byId("trouble"), trouble ? `${state ? "Stale data. " : ""}${trouble}` : "");
  const age = fixed((performance.now() - heard) / 1000, 0);
  setText(byId("age"), trouble && state ? `What you see is ${age} s old.` : "");
}

function redraw() {
  if (drawing || !state) return;
  drawing = true;
  requestAnimationFrame(() => {
    drawing = false;
    showFigures(state.truth);
    if (layout) showVehicles(state);
  });
}

function showFigures({ name, t, duration, tick, late_ticks, collisions }) {
  const title = `${name} · RailCab control room`;
  if (document.title !== title) document.title = title;
  setText(byId("name"), name);
  setText(byId("time"), clock(t) + (duration === null ? "" : ` / ${clock(duration).slice(0, -2)}`));
  setText(byId("late"), `${late_ticks} (${fixed((100 * late_ticks) / (tick + 1), 1)} %)`);
  setText(byId("collisions"), String(collisions));
  byId("collisions").classList.toggle("alarm", collisions > 0);
}

function showVehicles({ truth, reports }) {
  const rows = new Map(truth.vehicles.map((row) => [row.vehicle, row]));
  const fleet = layout.vehicles.map(({ name, length }, index) => ({
    ...rows.get(name),
    vehicle: name,
    length,
    colour: colourOf(index),
  }));
  const vehicles = locate(fleet, layout);
  const [live, dead] = [truth.live_sections, truth.dead_sections].map((sections) => stretches(sections, layout));
  drawTrack(byId("track"), layout, { vehicles, live, dead });
  const order = lineUp(vehicles, layout, head);
  head = order[0]?.vehicle;
  const focus = byId("focus").value;
  const shown = drawCloseUp(byId("close-up"), order, focus);
  setText(byId("shown"), shown.length < order.length ? `${shown.length} of ${order.length} vehicles` : "");
  const focused = order.findIndex((v) => v.vehicle === focus);
  drawCharts(order.slice(focused < 0 ? 1 : focused), truth.t);
  showFleet(vehicles, reports, layout.stale_link);
}

addEventListener("resize", redraw);
byId("focus").addEventListener("change", redraw);
byId("notice-close").addEventListener("click", () => (byId("notice").hidden = true));
follow(onState, showTrouble);
