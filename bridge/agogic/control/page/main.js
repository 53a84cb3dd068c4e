// The page: puts its parts together, and shows the daemon's status.

import { Daemon } from "./daemon.js";
import { buildDeck, buildMacros } from "./deck.js";
import { banner, byId, make, onToggle, write } from "./dom.js";
import { Parameters } from "./parameters.js";
import { Roll } from "./roll.js";
import { offerSaving } from "./saving.js";
import { Sound } from "./sound.js";
import { Store } from "./store.js";
import { Trace } from "./trace.js";

const daemon = new Daemon("/page/socket");
const store = new Store(daemon);
const sound = new Sound(daemon);
const trace = new Trace();
const heardMs = () => daemon.nowMs() - sound.delayMs;
const roll = new Roll(byId("roll"), trace, heardMs);
const parameters = new Parameters(store);
let models = [];
let macrosShown = "";
let warnings = [];
let kept = []; // the paths that Revert leaves alone

daemon.on("open", () => trace.clear());
daemon.on("close", () => trace.endAll(daemon.nowMs()));

daemon.on("table", (table) => {
  ({ models, kept } = table);
  buildDeck(store, new Map(models.flatMap((model) => model.params.map((param) => [param.path, param]))));
  document.title = table.name === "agogic" ? "Agogic" : `Agogic: ${table.name}`;
  write(byId("delay"), table.lookaheadMs ? `−${table.lookaheadMs} ms` : "none");
  write(byId("recipe"), table.lookaheadMs ? `with --notes-early ${table.lookaheadMs}` : "");
  for (const meter of document.querySelectorAll(".for-daw")) meter.hidden = table.demo;
  byId("transport").hidden = !table.lead;
  byId("invite").hidden = !table.demo || sound.wanted;
});

daemon.on("style", (style) => {
  offer(byId("preset"), style.presets, style.values.preset);
  offer(byId("morph-target"), ["", ...style.presets], style.values["morph-target"]);
  write(byId("about"), style.about);
  byId("about").title = style.about;
  warnings = style.warnings;
  if (macrosShown !== JSON.stringify(style.macros)) buildMacros(store, style.macros);
  macrosShown = JSON.stringify(style.macros);
  parameters.show(models, style);
});

daemon.on("frame", ({ now, played, status }) => {
  if (status) showStatus(status, now);
  if (played && roll.frozenMs === null) trace.add(played, now);
});

/** Options are replaced only when they differ, which would close an open menu. */
function offer(select, names, chosen) {
  const offered = names.includes(chosen) ? names : [...names, chosen];
  if (JSON.stringify(offered) !== JSON.stringify([...select.options].map((option) => option.value))) {
    select.replaceChildren(...offered.map((name) => make("option", { value: name }, name || "nothing")));
  }
  select.value = chosen;
}

function showStatus(status, nowMs) {
  const placed = status.bar !== null;
  if (roll.frozenMs === null) trace.follow(status);
  const deviation = trace.deviation((roll.frozenMs ?? nowMs) - roll.spanMs);
  write(byId("moved-ms"), deviation ? `±${deviation.timingMs.toFixed(0)} ms` : "–");
  write(byId("moved-velocity"), deviation ? `±${deviation.velocity.toFixed(0)}` : "–");
  if (!status.sounding && roll.frozenMs === null) trace.endAll(nowMs);
  write(byId("clock"), status.clock);
  byId("lamp").classList.toggle("lit", placed);
  write(byId("bpm"), placed ? status.bpm.toFixed(1) : "–");
  write(byId("position"), placed ? `${status.bar}.${Math.floor(status.beat)}` : "–");
  write(byId("late"), status.late);
  byId("late").classList.toggle("warning", status.late > 0);
  write(byId("remarks"), [...warnings, ...status.remarks].join("  ·  "));
}

store.watch(document.body, () => {
  const { error } = store.values;
  banner(byId("error"), error ? `${error} — the last good preset is still playing.` : "");
  byId("revert").disabled = [...store.live].every((path) => kept.includes(path));
});

byId("preset").onchange = ({ target }) => store.send("preset", target.value);
byId("revert").onclick = () => store.send("revert");
byId("panic").onclick = () => store.send("panic");
byId("invite").onclick = () => byId("sound").click();
byId("span").onchange = ({ target }) => (roll.spanMs = Number(target.value));
onToggle(byId("freeze"), (on) => {
  roll.frozenMs = on ? heardMs() : null;
  if (!on) trace.clear();
});
onToggle(byId("sound"), (on) => {
  sound.turn(on);
  byId("invite").hidden = true;
});
onToggle(byId("learn"), (on) => {
  document.body.classList.toggle("learning", on);
  if (!on) store.send("learn", "");
});
offerSaving(daemon, store);
