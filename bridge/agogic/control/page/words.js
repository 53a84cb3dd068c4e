// What a musician calls the parameters, where the presets keep the names of the literature.

import { titled } from "./dom.js";

const TITLES = {
  "": "General",
  "agogic-accent": "Lean into strong beats",
  asynchrony: "Ahead or behind",
  change: "Changing preset",
  "double-duration": "Even out long and short",
  imprecision: "Human error",
  "kth-inegales": "Notes inégales",
  noise: "Wandering time",
  played: "Tighten or loosen playing",
  roll: "Rolled chords",
  rubato: "Swing and lilt",
  "social-duration-care": "Room for short notes",
  sync: "Who leads",
};

// By path, or else by name.
const LABELS = {
  acc: "Slow start",
  amp: "Loudness",
  bpm: "Tempo",
  dur: "Timing",
  duroff: "Gaps",
  k: "Strength",
  last: "Last note",
  next: "Larger ending",
  power: "Curve",
  q: "Curve",
  "second-next": "Largest ending",
  seed: "Take",
  stray: "Level may move",
  turn: "Peak",
  "turn-note": "Peak at note",
  variation: "Looseness",
  "timing-amount": "Timing",
  "dynamics-amount": "Dynamics",
  "length-amount": "Articulation",
  push: "Push and pull",
  "imprecision/colour": "Drift",
  "rubato/bare": "Swing everything",
  "rubato/frame": "Swing within",
  "velocity/high": "Loudest",
  "velocity/low": "Softest",
};

// What people look for, and the paths that answer it.
const SEARCHES = [
  ["humanize humanise humanizer human", /^(amount|variation|imprecision\/.*)$/],
  ["quantize quantise quantization tighten snap", /^(played\/.*|timing-amount)$/],
  ["shuffle triplet", /^(rubato\/(swing|frame)|ensemble-swing\/k|groove\/depth)$/],
  ["random randomize randomise jitter sloppy", /^(variation|seed|imprecision\/.*|noise\/.*|.*\/noise)$/],
  ["ghost notes", /^(accent\/(depth|drums)|drummer\/(k|loudness)|velocity\/low)$/],
  ["laid back drag rush nudge delay", /^asynchrony\/offset$/],
  ["gate staccato legato", /^articulation\/(length|gap)$/],
  ["arpeggio strum", /^roll\/(time|direction)$/],
];

export const titleOf = ({ name }) => TITLES[name] ?? titled(name);

export function labelOf({ path, name }) {
  const label = path.startsWith("macro/") ? null : (LABELS[path] ?? LABELS[name]);
  return label ?? titled(name);
}

/** `wanted` is in lower case. */
export function matches(wanted, model, param) {
  const others = SEARCHES.filter(([, paths]) => paths.test(param.path)).map(([words]) => words);
  return [param.path, titleOf(model), labelOf(param), param.help, ...others].join(" ").toLowerCase().includes(wanted);
}
