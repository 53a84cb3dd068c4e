// The scrolling piano roll, above the tempo and loudness curves.

import { clamp } from "./dom.js";

const GUTTER_PX = 44;
const LABEL_PX = 16;
const AHEAD_PX = 16;
const LANE_SHARE = 0.19;
const MIN_KEYS = 24;
const FULL_COLOUR_MS = 20; // a note this early or late has the legend's colour
const EASING = 0.04; // as an axis narrows
const WIDENING = 0.5;
const RULER_PX = 18;
const FRAME_MS = 30;
const REST_MS = 120; // between frames while there is nothing to scroll
const BLACK_KEYS = new Set([1, 3, 6, 8, 10]);
const [EARLY, ON_TIME, LATE] = [[92, 200, 255], [226, 230, 238], [255, 180, 84]];
const INK = {
  written: "#8791a3", label: "#9ba3b2", rule: "#232732", beat: "#ffffff0b", bar: "#ffffff24",
  blackKey: "#ffffff06", gutter: "#111319",
};
const LANES = [
  { key: "tempo", title: "TEMPO", unit: "bpm", colour: "#b79cff", leastSpan: 8 },
  { key: "loudness", title: "LOUDNESS", unit: "velocity", colour: "#63d897", leastSpan: 24 },
];

export class Roll {
  spanMs = 6000;
  #canvas;
  #pen;
  #trace;
  #ranges = {};
  #nowMs = 0; // at the right edge
  #width = 0;

  /** `look` gives the trace to draw, its time of what is being heard, and the share of the width beyond that. */
  constructor(canvas, look) {
    this.#canvas = canvas;
    this.#pen = canvas.getContext("2d");
    let dueMs = 0;
    const animate = (frameMs) => {
      requestAnimationFrame(animate);
      if (frameMs < dueMs) return;
      const { trace, heardMs, aheadShare } = look();
      const wasMs = this.#nowMs;
      this.#trace = trace;
      this.#nowMs = heardMs + aheadShare * this.spanMs;
      dueMs = frameMs + (this.#draw(heardMs) && this.#nowMs !== wasMs ? FRAME_MS : REST_MS);
    };
    requestAnimationFrame(animate);
  }

  #draw(heardMs) {
    const height = this.#fit();
    const laneHeight = Math.round(height * LANE_SHARE);
    const rollHeight = height - RULER_PX - laneHeight * LANES.length;
    const fromMs = this.#nowMs - this.spanMs;
    const notes = this.#trace.shown().filter((note) => {
      return (note.played_end_ms ?? Infinity) > fromMs && Math.min(note.written_ms, note.played_ms) <= this.#nowMs;
    });
    const onsets = this.#trace.onsets().filter((_, index, all) => (all[index + 2]?.playedMs ?? Infinity) > fromMs);
    this.#drawBeats(height);
    this.#within(RULER_PX, rollHeight, () => this.#drawNotes(notes, rollHeight));
    LANES.forEach((lane, index) => {
      const draw = () => this.#drawLane(lane, notes.length ? onsets : [], laneHeight);
      this.#within(RULER_PX + rollHeight + index * laneHeight, laneHeight, draw);
    });
    this.#box("#ffffff88", this.#x(heardMs), 0, 1, height);
    return notes.length > 0 || this.#trace.beats.at(-1)?.timeMs > fromMs;
  }

  #fit() {
    const { clientWidth, clientHeight } = this.#canvas;
    const [width, height] = [clientWidth, clientHeight].map((size) => Math.round(size * devicePixelRatio));
    if (this.#canvas.width !== width || this.#canvas.height !== height) Object.assign(this.#canvas, { width, height });
    this.#width = clientWidth;
    this.#pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.#pen.clearRect(0, 0, clientWidth, clientHeight);
    this.#pen.font = "10px Inter, system-ui, sans-serif";
    this.#pen.textBaseline = "middle";
    return clientHeight;
  }

  #drawBeats(height) {
    this.#box(INK.gutter, 0, 0, this.#width, RULER_PX);
    for (const { timeMs, bar } of this.#trace.beats) {
      const x = this.#x(timeMs);
      if (x < GUTTER_PX || x > this.#width) continue;
      this.#box(bar === null ? INK.beat : INK.bar, x, bar === null ? RULER_PX : 0, 1, height);
      if (bar !== null) this.#text(bar, x + 5, RULER_PX / 2, "left");
    }
  }

  #drawNotes(notes, height) {
    const [low, high] = this.#range("pitch", notes.map((note) => note.pitch), MIN_KEYS, 2, [48, 72]);
    const row = height / (high - low);
    const y = (pitch) => (high - pitch - 0.5) * row;
    const keys = Array.from({ length: Math.ceil(high - low) + 2 }, (_, index) => Math.floor(low) + index);
    for (const key of keys) {
      if (BLACK_KEYS.has(key % 12)) this.#box(INK.blackKey, 0, y(key), this.#width, row);
      if (key % 12 === 0) this.#box(INK.rule, 0, y(key) + row, this.#width, 1);
    }
    const thickness = clamp(row + 2, 6, 16);
    for (const note of notes) this.#drawNote(note, y(note.pitch) + (row - thickness) / 2, thickness);
    this.#box(INK.gutter, 0, 0, GUTTER_PX, height);
    for (const key of keys) {
      this.#box(BLACK_KEYS.has(key % 12) ? INK.rule : "#5b6374", GUTTER_PX - 10, y(key), 10, row - 0.5);
      if (key % 12 === 0) this.#text(`C${key / 12 - 1}`, GUTTER_PX - 15, y(key) + row / 2, "right");
    }
    if (!notes.length) {
      this.#pen.font = "14px Inter, system-ui, sans-serif";
      this.#text("Notes appear here as they are played", this.#width / 2, height * 0.8, "center");
    }
  }

  #drawNote(note, y, thickness) {
    const pen = this.#pen;
    const extent = (startMs, endMs) => {
      const start = this.#x(startMs);
      return [start, Math.max(this.#x(Math.min(endMs ?? Infinity, this.#nowMs)) - start, 2)];
    };
    if (note.written_ms <= this.#nowMs) {
      const [x, width] = extent(note.written_ms, note.written_end_ms);
      pen.strokeStyle = INK.written;
      pen.beginPath();
      pen.roundRect(x, Math.round(y) - 0.5, width, Math.round(thickness) + 1, 3);
      pen.stroke();
    }
    if (note.played_ms <= this.#nowMs) {
      const [x, width] = extent(note.played_ms, note.played_end_ms);
      pen.fillStyle = colourOf(note);
      pen.beginPath();
      pen.roundRect(x, Math.round(y) + 1, width, Math.round(thickness) - 2, 2);
      pen.fill();
    }
  }

  #drawLane({ key, title, unit, colour, leastSpan }, onsets, height) {
    const pen = this.#pen;
    const heard = onsets.filter((onset) => onset.playedMs <= this.#nowMs);
    const [low, high] = this.#range(key, heard.flatMap((onset) => onset[key]), leastSpan, leastSpan / 6, [60, 120]);
    const y = (value) => LABEL_PX + ((high - value) / (high - low)) * (height - LABEL_PX - 4);
    for (const run of runsOf(heard)) {
      const [written, played] = [0, 1].map((which) => run.map((one) => [this.#x(one.playedMs), y(one[key][which])]));
      const between = curveThrough(played);
      curveThrough([...written].reverse(), between);
      pen.fillStyle = `${colour}26`;
      pen.fill(between);
      Object.assign(pen, { strokeStyle: INK.written, lineWidth: 1 }).setLineDash([3, 4]);
      pen.stroke(curveThrough(written));
      Object.assign(pen, { strokeStyle: colour, lineWidth: 2 }).setLineDash([]);
      pen.stroke(curveThrough(played));
    }
    this.#box(INK.gutter, 0, 0, GUTTER_PX, height);
    this.#box(INK.rule, 0, 0, this.#width, 1);
    this.#text(`${title}  ${unit}`, GUTTER_PX + 8, 10, "left", colour);
    if (!heard.length) return;
    this.#text(Math.round(high), GUTTER_PX - 8, LABEL_PX, "right");
    this.#text(Math.round(low), GUTTER_PX - 8, height - 9, "right");
  }

  /** An axis that holds `values`, eased so that the picture does not jump. */
  #range(key, values, leastSpan, margin, atFirst) {
    if (!values.length) return this.#ranges[key] ?? atFirst;
    const [least, most] = [Math.min(...values), Math.max(...values)];
    const spare = Math.max(leastSpan - (most - least), 0) / 2 + margin;
    const wanted = [least - spare, most + spare];
    this.#ranges[key] = (this.#ranges[key] ?? wanted).map((now, end) => {
      const widens = end ? wanted[end] > now : wanted[end] < now;
      return now + (wanted[end] - now) * (widens ? WIDENING : EASING);
    });
    return this.#ranges[key];
  }

  #x(timeMs) {
    const right = this.#width - AHEAD_PX;
    return right - ((this.#nowMs - timeMs) / this.spanMs) * (right - GUTTER_PX);
  }

  #within(top, height, draw) {
    const pen = this.#pen;
    pen.save();
    pen.translate(0, top);
    pen.beginPath();
    pen.rect(0, 0, this.#width, height);
    pen.clip();
    draw();
    pen.restore();
  }

  #box(colour, ...bounds) {
    this.#pen.fillStyle = colour;
    this.#pen.fillRect(...bounds);
  }

  #text(text, x, y, textAlign, fillStyle = INK.label) {
    Object.assign(this.#pen, { textAlign, fillStyle }).fillText(text, x, y);
  }
}

/** The onsets, split at each silence. */
function runsOf(onsets) {
  const runs = [];
  for (const onset of onsets) {
    if (onset.afterSilence || !runs.length) runs.push([]);
    runs.at(-1).push(onset);
  }
  return runs;
}

/** Smooth, and never beyond its points. */
function curveThrough(points, path = new Path2D()) {
  points.forEach(([x, y], index) => {
    if (!index) return path.lineTo(x, y);
    const [fromX, fromY] = points[index - 1];
    const pull = (x - fromX) * 0.35;
    path.bezierCurveTo(fromX + pull, fromY, x - pull, y, x, y);
  });
  return path;
}

/** The hue says early or late, and the brightness how loud. */
function colourOf({ played_ms, written_ms, played_velocity }) {
  const lateness = clamp((played_ms - written_ms) / FULL_COLOUR_MS, -1, 1);
  const target = lateness < 0 ? EARLY : LATE;
  const rgb = ON_TIME.map((part, index) => Math.round(part + (target[index] - part) * Math.sqrt(Math.abs(lateness))));
  return `rgb(${rgb.join(" ")} / ${clamp(0.2 + played_velocity / 115, 0, 1)})`;
}
