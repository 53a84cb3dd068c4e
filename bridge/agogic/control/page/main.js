// The page: puts its parts together, and shows the status of the song or of the daemon.

import { Arrangement, placeOf } from "./arrangement.js";
import { Daemon } from "./daemon.js";
import { buildDeck, buildMacros } from "./deck.js";
import { banner, byId, onToggle, write } from "./dom.js";
import { listenToKeys } from "./keys.js";
import { Parameters } from "./parameters.js";
import { offerPresets } from "./presets.js";
import { Roll } from "./roll.js";
import { SetupPanel, trackDelay } from "./setup.js";
import { Song } from "./song.js";
import { Sound } from "./sound.js";
import { Store } from "./store.js";
import { Strips } from "./strips.js";
import { Trace } from "./trace.js";

const daemon = new Daemon("/page/socket");
const store = new Store(daemon);
const sound = new Sound(daemon);
const trace = new Trace();
const song = new Song(daemon, store, sound, () => strips.showSong(song.info?.tracks ?? null));
const strips = new Strips(store, sound, (channel) => [trace, song.trace].forEach((each) => each.filter(channel)));
const arrangement = new Arrangement(store, song);
const setup = new SetupPanel(daemon);
const parameters = new Parameters(store);
const heardMs = () => daemon.nowMs() - sound.delayMs;
const look = () => (song.info ? song.look() : { trace, heardMs: frozenMs ?? heardMs(), aheadShare: 0 });
const roll = new Roll(byId("roll"), look);
let table;
let params; // by path
let frozenMs = null;
let macrosShown = "";
let warnings = [];

daemon.on("close", () => trace.endAll(daemon.nowMs()));

daemon.on("table", (news) => {
  table = news;
  params = new Map(table.models.flatMap((model) => model.params.map((param) => [param.path, param])));
  trace.clear();
  buildDeck(store, params);
  document.title = table.name === "agogic" ? "Agogic" : `Agogic: ${table.name}`;
  write(byId("delay"), table.lookaheadMs ? trackDelay(table.lookaheadMs) : "none");
  for (const meter of document.querySelectorAll(".for-daw")) meter.hidden = table.demo;
  byId("delay").closest("div").hidden = !table.canSetUp;
  byId("transport").hidden = !table.lead;
  byId("invite").hidden = !table.demo || sound.wanted;
});

daemon.on("style", (style) => {
  warnings = style.warnings;
  if (macrosShown !== JSON.stringify(style.macros)) buildMacros(store, style.macros);
  macrosShown = JSON.stringify(style.macros);
  parameters.show(table.models, style);
  strips.showStyle(params, style);
  arrangement.showStyle(style);
});

daemon.on("frame", ({ now, played, status }) => {
  if (played) strips.hear(played);
  if (played && frozenMs === null) trace.add(played, now);
  if (!status) return;
  if (frozenMs === null) trace.follow(status);
  if (frozenMs === null && !status.sounding) trace.endAll(now);
  setup.showActivity(Boolean(song.info), status.notesIn > 0);
  showStatus(song.info ? { ...status, ...songStatus() } : { ...status, place: status.bar, lead: table.lead });
});

function songStatus() {
  const { take, playback: { beat } } = song;
  const [bar, place] = [take.barAt(beat), placeOf(take, beat)];
  const unit = Math.min(1 + (place - bar.number) * bar.count + 1e-6, bar.count);
  return { clock: "file", bpm: take.bpmAt(beat), bar: bar.number, beat: unit, place, lead: byId("free-tempo").checked };
}

function showStatus(status) {
  const placed = status.bar !== null;
  const view = look();
  const edgeMs = view.heardMs + view.aheadShare * roll.spanMs;
  const deviation = view.trace.deviation(edgeMs - roll.spanMs, edgeMs);
  write(byId("moved-ms"), deviation ? `±${deviation.timingMs.toFixed(0)} ms` : "–");
  write(byId("moved-velocity"), deviation ? `±${deviation.velocity.toFixed(0)}` : "–");
  write(byId("clock"), status.clock);
  byId("lamp").classList.toggle("lit", placed);
  write(byId("bpm"), placed ? status.bpm.toFixed(1) : "–");
  write(byId("position"), placed ? `${status.bar}.${Math.floor(status.beat)}` : "–");
  write(byId("late"), status.late);
  byId("late").classList.toggle("warning", status.late > 0);
  write(byId("remarks"), [...new Set([...warnings, ...song.remarks, ...status.remarks])].join("  ·  "));
  arrangement.showPlace(status.place, status.lead);
}

store.watch(document.body, () => {
  const { error } = store.values;
  banner(byId("error"), error ? `${error} — the last good preset is still playing.` : "");
});

byId("panic").onclick = () => store.send("panic");
byId("invite").onclick = () => byId("sound").click();
byId("span").onchange = ({ target }) => (roll.spanMs = Number(target.value));
onToggle(byId("freeze"), (on) => {
  frozenMs = on ? heardMs() : null;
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
offerPresets(daemon, store);
listenToKeys();
