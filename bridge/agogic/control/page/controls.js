// A labelled control for any row of the parameter table.

import { clamp, make, write } from "./dom.js";
import { labelOf } from "./words.js";

const LENGTHS = ["1/32", "1/16", "1/8t", "1/8", "1/4t", "1/4", "1/4.", "1/2", "bar", "2 bars", "4 bars"];
document.body.append(make("datalist", { id: "lengths" }, ...LENGTHS.map((value) => make("option", { value }))));

const MOST_STEPS = 100_000; // more are typed, not dragged
let controlsMade = 0;

/** `context` is said before the label to those who cannot see the heading above it. */
export function control(store, path, param, { label = labelOf(param), context = "" } = {}) {
  const name = `${context} ${label}`.trim();
  const inputs = inputsFor(store, path, param, name);
  inputs[0].id = `control-${++controlsMade}`;
  inputs[0].setAttribute("aria-label", name);
  const reset = make("button", { class: "reset", "aria-label": `Reset ${name}`, title: "Back to the preset" }, "↺");
  reset.onclick = () => store.send("reset", path);
  const row = make(
    "div",
    { class: "control", "data-path": path, title: `${param.help}\n/agogic/${path}` },
    make("label", { for: inputs[0].id }, label),
    ...inputs,
    ...(param.kind === "text" ? [] : [bindingButton(store, path, name)]),
    reset,
  );
  store.watch(row, () => row.classList.toggle("live", store.live.has(path)), path);
  return row;
}

function inputsFor(store, path, param, name) {
  if (param.kind === "switch") return [checkbox(store, path, param)];
  if (param.kind === "choice") return [menu(store, path, param)];
  if (param.kind === "length") return [field(store, path, param, { class: "text", list: "lengths" }, String)];
  if (param.kind === "text") return [field(store, path, param, { class: "text" }, String)];
  if (param.kind === "whole" && param.high > MOST_STEPS) return [field(store, path, param, { class: "text" }, String)];
  const attributes = { class: "figure", "aria-label": `${name}, as a number` };
  return [fader(store, path, param), field(store, path, param, attributes, (value) => figure(value, param))];
}

function decimalsOf({ kind, low, high, step }) {
  if (kind === "whole" || (step && Number.isInteger(step) && Number.isInteger(low))) return 0;
  return clamp(Math.ceil(2 - Math.log10(high - low)), 0, 4);
}

function figure(value, param) {
  const digits = Number(Number(value).toFixed(Math.max(2, decimalsOf(param))));
  const text = Number(digits.toFixed(decimalsOf(param))) === digits ? digits.toFixed(decimalsOf(param)) : digits;
  return `${text} ${param.unit}`.trim().replace("-", "−");
}

export function fader(store, path, param) {
  const { low, high } = param;
  const step = param.step || (param.kind === "whole" ? 1 : "any");
  const input = make("input", { type: "range", min: low, max: high, step });
  const share = (value) => clamp((value - low) / (high - low), 0, 1);
  input.oninput = () => {
    const value = input.valueAsNumber;
    store.set(path, step === "any" ? Number(value.toFixed(decimalsOf(param))) : value);
  };
  input.ondblclick = () => store.send("reset", path);
  const show = () => {
    const value = store.values[path] ?? param.default;
    input.value = value;
    input.setAttribute("aria-valuetext", figure(value, param));
    input.style.setProperty("--from", low >= 0 ? -1 : Math.min(share(0), share(value)));
    input.style.setProperty("--to", Math.max(share(0), share(value)));
  };
  store.watch(input, show, path);
  return input;
}

/** What is typed is read by the daemon, exactly as it would be in a preset. */
function field(store, path, param, attributes, format) {
  const input = make("input", { ...attributes, autocomplete: "off", spellcheck: "false" });
  let typing = false;
  const show = () => {
    if (!typing) input.value = format(store.values[path] ?? param.default);
  };
  input.onfocus = () => input.select();
  input.oninput = () => (typing = true);
  input.onchange = () => store.send("type", path, input.value);
  for (const ending of ["change", "blur"]) {
    input.addEventListener(ending, () => {
      typing = false;
      show();
    });
  }
  store.watch(input, show, path);
  return input;
}

function checkbox(store, path, param) {
  const input = make("input", { type: "checkbox" });
  input.onchange = () => store.set(path, Number(input.checked));
  store.watch(input, () => (input.checked = Boolean(store.values[path] ?? param.default)), path);
  return input;
}

function menu(store, path, param) {
  const select = make("select", {}, ...param.choices.map((choice) => make("option", {}, choice)));
  select.onchange = () => store.set(path, select.value);
  store.watch(select, () => (select.value = store.values[path] ?? param.default), path);
  return select;
}

/** Shows the controller bound to a path. Pressing it learns one, or forgets the one learned. */
export function bindingButton(store, path, name, prefix = "") {
  const button = make("button", { class: "binding" });
  const binding = () => store.bindings.find((candidate) => candidate.path === path);
  const waiting = () => store.values.learn === path;
  button.onclick = () => {
    if (waiting()) store.send("learn", "");
    else store.send(binding()?.learned ? "forget" : "learn", path);
  };
  const show = () => {
    const bound = binding();
    const text = bound ? `CC ${bound.controller}${bound.learned ? " ×" : ""}` : "Learn";
    write(button, prefix + (waiting() ? "Move it…" : text));
    button.classList.toggle("bound", Boolean(bound) || waiting());
    button.setAttribute("aria-pressed", waiting());
    const action = bound?.learned ? `Forget CC ${bound.controller}` : "Learn a controller";
    button.setAttribute("aria-label", `${action} for ${name}`);
  };
  store.watch(button, show, "learn");
  return button;
}
