// The few controls that matter most.

import { bindingButton, control, fader } from "./controls.js";
import { byId, clamp, make, titled, write } from "./dom.js";

const PUSH_BY_KEY = { ArrowLeft: -0.6, ArrowDown: -0.6, ArrowRight: 0.6, ArrowUp: 0.6 };
const PAD_BY_KEY = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowDown: [1, -1], ArrowUp: [1, 1] };
const PAD_KEY_STEPS = 20;
const PAD_MARGIN_PX = 12;
const PAD_PATHS = ["emotion/activity", "emotion/valence"];
const PLAIN = [
  { label: "Swing", path: "rubato/swing", low: 50, high: 75 },
  { label: "Timing", path: "timing-amount" },
  { label: "Dynamics", path: "dynamics-amount" },
  { label: "Articulation", path: "length-amount" },
  { label: "Note length", path: "articulation/length", low: 20, high: 130 },
  { label: "Looseness", path: "variation" },
  { label: "Softest", path: "velocity/low" },
  { label: "Loudest", path: "velocity/high" },
];

/** `params` holds the table by path. */
export function buildDeck(store, params) {
  const large = (path, label) => {
    const row = control(store, path, params.get(path), { label });
    row.classList.add("large");
    byId(path).replaceChildren(row);
    return row.querySelector("[type=range]");
  };
  large("amount", "Amount");
  springBack(store, large("push", "Push and pull"));
  buildPlain(store, params);
  buildComparison(store);
  buildMorph(store, params.get("morph"));
  byId("emotion").hidden = !PAD_PATHS.every((path) => params.has(path));
  if (!byId("emotion").hidden) buildPad(store, PAD_PATHS.map((path) => params.get(path)));
  buildTransport(store);
}

export function buildMacros(store, macros) {
  byId("macros").replaceChildren(...macros.map((macro) => control(store, macro.path, macro)));
  byId("macros").hidden = !macros.length;
}

/** Some faders cover only the useful part of their range. Any value can still be typed. */
function buildPlain(store, params) {
  const rows = PLAIN.map(({ label, path, ...range }) => control(store, path, { ...params.get(path), ...range }, { label }));
  byId("plain").replaceChildren(...rows);
}

function springBack(store, input) {
  let held = false;
  const letGo = () => {
    if (held) store.set("push", 0);
    held = false;
  };
  input.addEventListener("input", () => (held = true));
  input.onkeydown = (event) => {
    if (!(event.key in PUSH_BY_KEY)) return;
    event.preventDefault();
    held = true;
    store.set("push", PUSH_BY_KEY[event.key]);
  };
  for (const ending of ["pointerup", "pointercancel", "touchend", "keyup", "blur"]) {
    input.addEventListener(ending, letGo);
  }
  input.ondblclick = null;
}

function buildComparison(store) {
  const bypass = byId("bypass");
  bypass.onclick = () => store.set("bypass", Number(!store.values.bypass));
  byId("new-take").onclick = () => store.send("new-take");
  const learn = bindingButton(store, "bypass", "Bypass", "Bypass: ");
  byId("bypass-learn").replaceChildren(learn);
  store.watch(learn, () => {
    bypass.setAttribute("aria-pressed", Boolean(store.values.bypass));
    document.body.classList.toggle("bypassed", Boolean(store.values.bypass));
    write(byId("take"), `take ${store.values.seed ?? 0}`);
  });
}

function buildMorph(store, param) {
  const row = control(store, "morph", param);
  byId("morph").replaceChildren(row);
  byId("morph-target").onchange = ({ target }) => store.send("morph-target", target.value);
  store.watch(row, () => (row.querySelector("[type=range]").disabled = !store.values["morph-target"]));
}

/** Two unseen faders give the pad its keyboard focus and its voice. */
function buildPad(store, axes) {
  const faders = axes.map((axis) => fader(store, axis.path, axis));
  faders.forEach((input, index) => input.setAttribute("aria-label", `Emotion ${axes[index].name}`));
  const moods = ["tender", "happy", "sad", "angry"].map((mood) => make("span", { class: mood }, mood));
  const puck = make("div", { class: "puck" });
  const pad = make("div", { class: "pad" }, make("h2", {}, "Emotion"), ...moods, puck, ...faders);
  const shareOf = ({ path, low, high }) => (store.values[path] - low) / (high - low);
  const place = ({ path, low, high }, share) => {
    store.set(path, Number((low + clamp(share, 0, 1) * (high - low)).toFixed(2)));
  };
  pad.onpointerdown = (event) => {
    pad.setPointerCapture(event.pointerId);
    pad.onpointermove(event);
  };
  pad.onpointermove = ({ pointerId, clientX, clientY }) => {
    if (!pad.hasPointerCapture(pointerId)) return;
    const box = pad.getBoundingClientRect();
    place(axes[0], (clientX - box.left - PAD_MARGIN_PX) / (box.width - 2 * PAD_MARGIN_PX));
    place(axes[1], (box.bottom - clientY - PAD_MARGIN_PX) / (box.height - 2 * PAD_MARGIN_PX));
  };
  pad.ondblclick = () => axes.forEach(({ path }) => store.send("reset", path));
  pad.onkeydown = (event) => {
    if (!(event.key in PAD_BY_KEY)) return;
    event.preventDefault();
    const [index, direction] = PAD_BY_KEY[event.key];
    faders[index].focus();
    place(axes[index], shareOf(axes[index]) + direction / PAD_KEY_STEPS);
  };
  const learners = axes.map(({ path, name }) => bindingButton(store, path, name, `${titled(name)}: `));
  byId("emotion").replaceChildren(pad, make("div", { class: "buttons" }, ...learners));
  store.watch(pad, () => {
    puck.style.setProperty("--x", shareOf(axes[0]));
    puck.style.setProperty("--y", shareOf(axes[1]));
  });
}

function buildTransport(store) {
  for (const name of ["start", "stop"]) byId(name).onclick = () => store.send(name);
  // A tap counts as the finger lands. A click with no pointer is the keyboard's.
  byId("tap").onpointerdown = () => store.send("tap");
  byId("tap").onclick = ({ detail }) => detail === 0 && store.send("tap");
  byId("locate").onsubmit = (event) => {
    event.preventDefault();
    store.send("locate", byId("bar").valueAsNumber);
  };
}
