// The MIDI file on the page: opening it, keeping its take up to date, its transport, and the download.

import { banner, byId, isPressed, make, notify, onToggle, write } from "./dom.js";
import { Playback } from "./playback.js";
import { firstAfter, Take } from "./take.js";
import { Trace } from "./trace.js";

const PIECE_BYTES = 16_000; // the daemon takes no longer message
const SHOW_MS = 100;
const TRACED_MS = 40_000; // on either side of the playhead
const PUSH_RATE = 0.25;

export class Song {
  info = null; // its name, warnings and tracks, while one is open
  trace = new Trace();
  playback;
  range = null; // the beats that Loop repeats; null is all
  #daemon;
  #store;
  #onChange;
  #serial = null;
  #edition = null; // of the newest whole take
  #written;
  #played;
  #excerpt = null;
  #notices = [];
  #traced = {};
  #toldBeat = null;
  #maxBytes = 0;
  #fetching = Promise.resolve();

  /** `onChange` is called when a song is opened or closed. */
  constructor(daemon, store, sound, onChange) {
    this.#daemon = daemon;
    this.#store = store;
    this.#onChange = onChange;
    this.playback = new Playback(sound, () => this.take);
    daemon.on("table", ({ maxSongBytes, example }) => {
      this.#maxBytes = maxSongBytes;
      byId("example").hidden = !example;
    });
    daemon.on("song", (news) => {
      this.#fetching = this.#fetching.then(() => this.#catchUp(news)).catch(() => {}); // the daemon has gone
    });
    daemon.on("excerpt", (excerpt) => this.#patch(excerpt));
    daemon.on("refused", ({ text }) => this.#refuse(text));
    daemon.on("download", () => this.#download());
    daemon.on("close", () => this.#forget());
    store.watch(document.body, () => (this.playback.rate = 1 + PUSH_RATE * (store.values.push ?? 0)), "push");
    this.#takeFiles();
    this.#bindButtons();
    setInterval(() => this.info && this.#show(), SHOW_MS);
  }

  get take() {
    return this.#store.values.bypass ? this.#written : this.#played;
  }

  get remarks() {
    return this.info ? [...this.info.warnings, ...this.#notices] : [];
  }

  /** For the roll. */
  look() {
    const { take } = this;
    const heardMs = take.msAt(this.playback.beat);
    const traced = this.#traced;
    if (traced.take !== take || traced.changes !== take.changes || Math.abs(heardMs - traced.ms) > TRACED_MS / 4) {
      this.#traced = { take, changes: take.changes, ms: heardMs };
      this.#retrace(take, heardMs - TRACED_MS, heardMs + TRACED_MS);
    }
    return { trace: this.trace, heardMs, aheadShare: 0.7 };
  }

  seek(beat) {
    this.playback.seek(Math.max(beat, 0));
    this.#show();
  }

  setLoop(range, on = true) {
    this.range = on ? range : null;
    byId("loop").setAttribute("aria-pressed", on);
    this.playback.loop = on ? (range ?? [0, this.take.endBeat]) : null;
  }

  #retrace(take, fromMs, toMs) {
    const [first, last] = [fromMs, toMs].map((ms) => firstAfter(take.notes, (note) => note.played_ms < ms));
    const notes = take.notes.slice(first, last);
    for (const note of notes) note.bpm = take.bpmAt(note.beat);
    const bars = take.bars.filter(({ beat, beats }) => take.msAt(beat + beats) > fromMs && take.msAt(beat) < toMs);
    const beats = bars.flatMap(({ number, beat, beats, count }) =>
      Array.from({ length: count }, (_, unit) => ({ timeMs: take.msAt(beat + (unit * beats) / count), bar: unit ? null : number })),
    );
    this.trace.load(notes, beats);
  }

  #takeFiles() {
    const carriesFiles = (event) => event.dataTransfer.types.includes("Files");
    document.ondragover = (event) => {
      if (!carriesFiles(event)) return;
      event.preventDefault();
      document.body.classList.add("dropping");
    };
    document.ondragleave = () => document.body.classList.remove("dropping");
    document.ondrop = (event) => {
      if (!carriesFiles(event)) return;
      event.preventDefault();
      document.body.classList.remove("dropping");
      const [file, ...others] = event.dataTransfer.files;
      if (others.length) notify(`The page plays one file at a time: opening ${file.name}`);
      this.#upload(file);
    };
    byId("open").onclick = () => byId("file").click();
    byId("file").onchange = async ({ target }) => {
      if (target.files.length) await this.#upload(target.files[0]);
      target.value = "";
    };
  }

  #bindButtons() {
    const { playback } = this;
    byId("example").onclick = () => this.#opening("example");
    byId("close-song").onclick = () => this.#daemon.send("close-song");
    byId("download").onclick = () => this.#store.send("download");
    byId("free-tempo").onchange = ({ target }) => this.#store.send("free-tempo", target.checked);
    byId("seek").oninput = ({ target }) => this.seek(this.take.bars[target.valueAsNumber].beat);
    byId("panic").addEventListener("click", () => playback.pause());
    byId("play").onclick = () => {
      if (playback.playing) playback.pause();
      else playback.play();
      this.#show();
    };
    onToggle(byId("loop"), (on) => this.setLoop(this.range, on));
  }

  /** One that is too large is only announced, for the daemon to refuse. */
  async #upload(file) {
    const bytes = file.size > this.#maxBytes ? new ArrayBuffer() : await file.arrayBuffer().catch(() => null);
    if (!bytes) return this.#refuse(`${file.name} cannot be read; is it a folder?`);
    this.#opening("upload", file.name, file.size);
    for (let at = 0; at < bytes.byteLength; at += PIECE_BYTES) this.#daemon.sendBytes(bytes.slice(at, at + PIECE_BYTES));
  }

  #opening(...request) {
    banner(byId("refused"), "");
    write(byId("song-state"), "Opening…");
    this.#daemon.send(...request);
  }

  #refuse(text) {
    banner(byId("refused"), text);
    write(byId("song-state"), "");
  }

  async #catchUp({ serial, edition, ready, lead }) {
    byId("free-tempo").checked = lead;
    if (serial !== this.#serial) {
      const info = serial === null ? null : await fetched("song.json");
      this.#forget();
      if (info) this.#open(serial, info);
    }
    if (this.info && edition !== null && edition !== this.#edition) {
      const view = await fetched("take.json");
      [this.#edition, this.#played, this.#notices] = [edition, new Take(view), view.notices];
      if (this.#excerpt) this.#patch(this.#excerpt);
    }
    if (this.info) write(byId("song-state"), ready ? "" : "Rendering…");
  }

  #patch(excerpt) {
    this.#excerpt = excerpt;
    if (this.info && excerpt.serial === this.#serial && excerpt.edition > this.#edition) this.#played.patch(excerpt);
  }

  #open(serial, info) {
    [this.#serial, this.info] = [serial, info];
    [this.#written, this.#played] = [new Take(info.written), new Take(info.written)];
    if (this.#excerpt) this.#patch(this.#excerpt);
    this.setLoop(null, isPressed(byId("loop")));
    write(byId("song-name"), info.name);
    document.body.classList.add("has-song");
    this.seek(0);
    this.#onChange();
  }

  #forget() {
    this.playback.pause();
    this.info = this.#serial = this.#edition = this.#toldBeat = null;
    this.#notices = [];
    document.body.classList.remove("has-song");
    write(byId("song-state"), "");
    this.#onChange();
  }

  #show() {
    const { beat, playing } = this.playback;
    const { bars } = this.take;
    const bar = this.take.barAt(beat);
    write(byId("play"), playing ? "Pause" : "Play");
    const seek = Object.assign(byId("seek"), { max: bars.length - 1, value: bar.number - bars[0].number });
    seek.setAttribute("aria-valuetext", `bar ${bar.number}`);
    seek.style.setProperty("--to", seek.value / Math.max(seek.max, 1));
    if (beat !== this.#toldBeat) this.#daemon.send("playhead", (this.#toldBeat = beat));
  }

  #download() {
    const download = `${this.info.name.replace(/\.(midi?|smf|kar|rmi)$/i, "")}-played.mid`;
    make("a", { href: `/page/take.mid${location.search}`, download }).click();
  }
}

const fetched = async (name) => (await fetch(`/page/${name}${location.search}`)).json();
