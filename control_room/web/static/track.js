// Draws the track from above, and vehicles in close-up. The report inlines this file, so it imports nothing.
//
// A vehicle has the trace's columns, any of which may be null, and `length` and `colour`.

// Okabe and Ito's palette, as in the report's figures.
const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#56B4E9", "#E69F00", "#222222", "#882255"];
export const INK = { text: "#1d2329", soft: "#56606b", rule: "#e3e7eb", rail: "#9aa4af", alarm: "#b3261e" };
const LIVE = "#ffd772";
const SAFE = "#b9dfcf";
const FONT = "system-ui, 'Helvetica Neue', Arial, sans-serif";
const MARGIN = 34; // px round the track, for names
const TRUE_GAP = 2; // m; the close-up cuts a longer gap short
const BERTH = 105; // px of close-up that a vehicle needs

export const colourOf = (index) => COLOURS[index % COLOURS.length];
export const known = Number.isFinite;
export const fixed = (value, digits) =>
  known(value) ? value.toFixed(digits).replace(/^-(?=[0.]*$)/, "").replace("-", "−") : "–";
export const metres = (value) =>
  known(value) ? `${fixed(value, Math.abs(value) < 10 ? 2 : Math.abs(value) < 100 ? 1 : 0)} m` : "–";
export const short = (name, most = 12) =>
  [...name].length > most ? `${[...name].slice(0, most - 1).join("")}…` : name;
const wrap = (value, period) => ((value % period) + period) % period;

export function clock(seconds) {
  const tenths = Math.floor(seconds * 10 + 1e-6);
  const minutes = Math.floor(tenths / 600);
  const start = minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}`;
  return `${start}:${((tenths % 600) / 10).toFixed(1).padStart(4, "0")}`;
}

/** A cleared canvas, to be drawn on in CSS pixels. */
export function surface(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const ratio = window.devicePixelRatio || 1;
  const [across, down] = [Math.round(width * ratio), Math.round(height * ratio)];
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  const pen = canvas.getContext("2d");
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width, height);
  pen.lineJoin = "round";
  pen.textBaseline = "middle";
  return { pen, width, height };
}

export function write(pen, text, x, y, { colour = INK.soft, align = "center", bold = false, size = 12 } = {}) {
  Object.assign(pen, { fillStyle: colour, textAlign: align, font: `${bold ? 600 : 400} ${size}px ${FONT}` });
  pen.fillText(text, x, y);
}

export function stroke(pen, points, colour, width, dash = []) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.setLineDash(dash);
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.stroke();
}

/** As `Line.point` in railcab_core/shape.py. */
export function pointAt({ points, loop, length }, position) {
  const at = loop ? wrap(position, length) : position;
  let [low, high] = [0, points.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (points[middle][0] <= at) low = middle;
    else high = middle;
  }
  const [[start, x0, y0], [end, x1, y1]] = [points[low], points[high]];
  const share = end > start ? (at - start) / (end - start) : 0;
  return [x0 + share * (x1 - x0), y0 + share * (y1 - y0)];
}

/** Stator sections, by number, as the fewest [start, end] stretches. */
export function stretches(sections, layout) {
  const found = [];
  const size = layout.section_length;
  for (const section of [...sections].sort((a, b) => a - b)) {
    if (found.length && found.at(-1)[1] >= section * size) found.at(-1)[1] = (section + 1) * size;
    else found.push([section * size, (section + 1) * size]);
  }
  return found.map(([start, end]) => [Math.max(start, 0), Math.min(end, layout.lines[0].length)]);
}

/** `live` and `dead` are stretches of stator. Positions are on the first line. */
export function drawTrack(canvas, layout, { vehicles, live = [], dead = [] }) {
  const { pen, width, height } = surface(canvas);
  if (width <= 2 * MARGIN) return;
  const main = layout.lines[0];
  const all = layout.lines.flatMap((line) => line.points);
  const [[west, east], [south, north]] = [1, 2].map((axis) =>
    all.reduce(([low, high], p) => [Math.min(low, p[axis]), Math.max(high, p[axis])], [Infinity, -Infinity]),
  );
  const scale = Math.min((width - 2 * MARGIN) / (east - west), (height - 2 * MARGIN) / (north - south));
  const place = ([x, y]) => [
    width / 2 + (x - (west + east) / 2) * scale,
    height / 2 - (y - (south + north) / 2) * scale,
  ];
  const along = (start, end) => {
    const steps = Math.min(600, Math.max(1, Math.ceil(((end - start) * scale) / 3)));
    return Array.from({ length: steps + 1 }, (_, i) => place(pointAt(main, start + ((end - start) * i) / steps)));
  };
  // So many pixels to the right of the way of travel.
  const beside = (position, offset) => {
    const [[x0, y0], [x1, y1]] = [-1, 1].map((side) => place(pointAt(main, position + side / scale)));
    const span = Math.hypot(x1 - x0, y1 - y0) || 1;
    return [(x0 + x1) / 2 - ((y1 - y0) / span) * offset, (y0 + y1) / 2 + ((x1 - x0) / span) * offset];
  };

  for (const [start, end] of live) {
    if (end > start) stroke(pen, along(Math.min(start, end - 8 / scale), end), LIVE, 18);
  }
  for (const [start, end] of dead) {
    stroke(pen, along(start, Math.max(end, start + 2 / scale)), INK.alarm, 18, [2, 3]);
  }
  for (const line of layout.lines) stroke(pen, line.points.map(([, x, y]) => place([x, y])), INK.rail, 2.5);

  const taken = [];
  const label = (text, position, offsets, style) => {
    const half = 4 * text.length + 1;
    for (const offset of offsets) {
      const across = Math.abs(beside(position, 1)[0] - beside(position, 0)[0]);
      const [wanted, y] = beside(position, offset + Math.sign(offset) * across * (half - 6));
      const x = Math.min(Math.max(wanted, half), width - half);
      if (y < 6 || y > height - 6) continue;
      if (taken.every(([u, v, other]) => Math.abs(u - x) >= half + other || Math.abs(v - y) >= 13)) {
        taken.push([x, y, half]);
        return write(pen, text, x, y, style);
      }
    }
  };

  const rough = Math.max(main.length / 10, 80 / scale);
  const interval = [1, 2, 5, 10].map((n) => n * 10 ** Math.floor(Math.log10(rough))).find((n) => n >= rough);
  for (let post = 0; post <= main.length - (main.loop ? interval / 2 : 0); post += interval) {
    stroke(pen, [beside(post, 0), beside(post, -6)], INK.rail, 1.5);
    label(interval >= 1000 ? `${post / 1000} km` : `${+post.toFixed(2)} m`, post, [-19], { size: 11 });
  }
  const arrow = Math.min(interval, main.length) / 2;
  stroke(pen, [beside(arrow - 6 / scale, 5), beside(arrow, 0), beside(arrow - 6 / scale, -5)], INK.rail, 2);
  if (!main.loop) stroke(pen, [beside(main.length, 8), beside(main.length, -8)], INK.text, 3);
  if (main.schematic) write(pen, "Schematic: the radii make no loop", 0, height - 7, { align: "left", size: 11 });

  for (const { vehicle, position, length, colour } of vehicles.filter((v) => known(v.position))) {
    const drawn = Math.max(length, 6 / scale);
    stroke(pen, along(position - drawn - 1 / scale, position + 1 / scale), "#fff", 12);
    stroke(pen, along(position - drawn, position), colour, 10);
    label(short(vehicle), position - drawn / 2, [19, 32], { colour, bold: true });
  }
}

/** Front to back. On a loop the front has the most room ahead; `head` keeps that place while it nearly has. */
export function lineUp(vehicles, line, head) {
  const at = (vehicle) => (line.loop ? wrap(vehicle.position, line.length) : vehicle.position);
  const order = vehicles.filter((v) => known(v.position)).sort((a, b) => at(b) - at(a));
  if (!line.loop) return order;
  const rooms = order.map((v, i) => wrap(at(order.at(i - 1)) - at(v), line.length) * (v.vehicle === head ? 1.2 : 1));
  const first = rooms.indexOf(Math.max(...rooms));
  return [...order.slice(first), ...order.slice(0, first)];
}

/** Draws as many of `order` as fit, round `focus`, and returns them. */
export function drawCloseUp(canvas, order, focus) {
  const { pen, width, height } = surface(canvas);
  const count = Math.max(2, Math.floor(width / BERTH));
  const wanted = order.findIndex((v) => v.vehicle === focus) - 1;
  const first = Math.max(0, Math.min(wanted, order.length - count));
  const shown = order.slice(first, first + count);
  if (!shown.length || !width) return shown;
  const room = (v) => (known(v.gap) ? Math.max(-1, Math.min(v.gap, TRUE_GAP)) : TRUE_GAP);
  const bodies = shown.reduce((sum, v) => sum + v.length, 0);
  const scale = Math.min(64, (width - 8) / (bodies + TRUE_GAP * (shown.length - 1)));
  const [roof, floor] = [height / 2 - 19, height / 2 + 15];
  stroke(pen, [[0, floor + 5], [width, floor + 5]], INK.rail, 2);

  let x = (width + scale * shown.slice(1).reduce((sum, v) => sum + room(v), bodies)) / 2;
  shown.forEach((v, index) => {
    if (index) {
      const tail = x;
      x -= room(v) * scale;
      const cut = !(known(v.gap) && v.gap <= TRUE_GAP);
      if (known(v.safe_gap) && known(v.gap)) {
        pen.fillStyle = SAFE;
        const safe = Math.min(v.safe_gap * (cut ? TRUE_GAP / v.gap : 1), Math.max(0, room(v)));
        pen.fillRect(x, roof + 8, safe * scale, floor - roof - 8);
      }
      const colour = known(v.gap) && v.gap <= 0 ? INK.alarm : INK.text;
      stroke(pen, [[x, roof - 7], [tail, roof - 7]], colour, 1, cut ? [3, 3] : []);
      for (const end of [x, tail]) stroke(pen, [[end, roof - 11], [end, roof - 3]], colour, 1);
      write(pen, metres(v.gap), (x + tail) / 2, roof - 21, { colour, bold: true, size: 13 });
    }
    const span = v.length * scale;
    x -= span;
    pen.fillStyle = v.colour;
    pen.beginPath();
    pen.roundRect(x, roof, span, floor - roof, [5, 16, 3, 3]);
    for (const axle of [0.2, 0.8]) pen.roundRect(x + axle * span - 5, floor - 3, 10, 7, 4);
    pen.fill();
    const light = [COLOURS[3], COLOURS[4], COLOURS[5]].includes(v.colour);
    const name = short(v.vehicle, Math.max(2, Math.floor(span / 9)));
    write(pen, name, x + span / 2, (roof + floor) / 2, { colour: light ? INK.text : "#fff", bold: true, size: 14 });
    const speed = known(v.speed) ? `${fixed(v.speed, 1)} m/s` : "";
    write(pen, v.master && span > 110 ? `${speed} · master` : speed, x + span / 2, floor + 20);
  });
  return shown;
}
