// Plays a take on the built-in instrument. The take may be replaced or patched at any moment.

import { firstAfter } from "./take.js";

const AHEAD_S = 0.06; // of sound that is scheduled, and so can no longer change
const HIDDEN_AHEAD_S = 1.5; // a hidden page's timers may come once a second
const FEED_MS = 15;
const GRACE_MS = 200; // a note that a new take has moved into the past is still played
const TAIL_MS = 600;
const [NOTE_OFF, NOTE_ON, CONTROL, BEND] = [0x80, 0x90, 0xb0, 0xe0];
const IN_SEQUENCE = [6, 100, 101]; // controllers that mean nothing alone
const AT_REST = Array.from({ length: 16 }, (_, channel) => [
  [CONTROL | channel, 1, 0], [CONTROL | channel, 7, 100], [CONTROL | channel, 11, 127], [CONTROL | channel, 64, 0],
  [BEND | channel, 0, 64],
]).flat();

export class Playback {
  playing = false;
  loop = null; // [from, to], in beats
  rate = 1;
  #take;
  #sound;
  #instrument;
  #timer;
  #beat = 0; // at `#horizonS`
  #horizonS = 0;
  #firstBeat = 0;
  #started = new Set();
  #sounding = new Map();
  #chased = [];

  /** `take` gives the one to play now. */
  constructor(sound, take) {
    this.#sound = sound;
    this.#take = take;
  }

  /** What is being heard. */
  get beat() {
    if (!this.playing) return this.#beat;
    const take = this.#take();
    const aheadMs = (this.#horizonS - this.#instrument.context.currentTime) * 1000 * this.rate;
    return Math.max(take.beatAt(take.msAt(this.#beat) - aheadMs), this.#firstBeat);
  }

  /** A browser allows this only in answer to a click or a key. */
  play() {
    if (this.playing) return;
    this.#instrument ??= this.#sound.newInstrument();
    this.#instrument.context.resume();
    this.#horizonS = Math.max(this.#horizonS, this.#instrument.context.currentTime + AHEAD_S / 2);
    this.playing = true;
    this.#timer = setInterval(() => this.#feed(), FEED_MS);
  }

  pause() {
    this.playing = false;
    clearInterval(this.#timer);
    this.seek(this.#beat);
  }

  seek(beat) {
    this.#instrument?.silence(Math.max(this.#horizonS, this.#instrument.context.currentTime));
    this.#beat = this.#firstBeat = beat;
    this.#started.clear();
    this.#sounding.clear();
    this.#chased = [];
  }

  #feed() {
    const take = this.#take();
    const nowS = this.#instrument.context.currentTime;
    const untilS = nowS + (document.hidden ? HIDDEN_AHEAD_S : AHEAD_S);
    this.#horizonS = Math.max(this.#horizonS, nowS - GRACE_MS / 1000); // after a stall, go on and do not rush
    while (this.playing && this.#horizonS < untilS) {
      const fromMs = take.msAt(this.#beat);
      const endMs = this.loop ? take.msAt(this.loop[1]) : take.msAt(take.endBeat) + TAIL_MS;
      const wantedMs = fromMs + (untilS - this.#horizonS) * 1000 * this.rate;
      const toMs = Math.max(Math.min(wantedMs, endMs), fromMs);
      this.#schedule(take, fromMs, toMs);
      this.#beat = take.beatAt(toMs);
      this.#horizonS += (toMs - fromMs) / 1000 / this.rate;
      if (wantedMs < endMs) return;
      if (!this.loop) this.pause();
      this.seek(this.loop?.[0] ?? 0);
    }
  }

  #schedule(take, fromMs, toMs) {
    const due = [...this.#controls(take, fromMs, toMs)];
    const { notes } = take;
    const first = firstAfter(notes, (note) => note.played_ms < fromMs - GRACE_MS);
    const starting = notes.slice(first, firstAfter(notes, (note) => note.played_ms < toMs)).filter((note) => {
      const inside = note.beat >= this.#firstBeat - 1e-3 && note.beat < (this.loop?.[1] ?? Infinity);
      return inside && !this.#started.has(note.number) && this.#started.add(note.number);
    });
    const release = (struck) => {
      const endMs = (take.byNumber.get(struck.number) ?? struck).played_end_ms;
      if (endMs >= toMs) return;
      due.push([endMs, NOTE_OFF | struck.channel, struck.pitch, 0]);
      this.#sounding.delete(struck.channel * 128 + struck.pitch);
    };
    this.#sounding.forEach(release);
    for (const note of starting) {
      due.push([note.played_ms, NOTE_ON | note.channel, note.pitch, note.played_velocity]);
      this.#sounding.set(note.channel * 128 + note.pitch, note);
      release(note);
    }
    const nowS = this.#instrument.context.currentTime;
    for (const [timeMs, ...message] of due.sort(([a], [b]) => a - b)) {
      this.#instrument.play(message, Math.max(this.#horizonS + Math.max(timeMs - fromMs, 0) / 1000 / this.rate, nowS));
    }
  }

  /** After a seek or a change of take, these begin with the value that each controller has by now. */
  *#controls(take, fromMs, toMs) {
    const { controls } = take;
    const [first, last] = [fromMs, toMs].map((ms) => firstAfter(controls, ([beat]) => take.msAt(beat) < ms));
    if (this.#chased[0] !== take || this.#chased[1] !== take.changes) {
      this.#chased = [take, take.changes];
      const latest = new Map();
      for (const message of [...AT_REST, ...controls.slice(0, first).map((control) => control.slice(1))]) {
        const [status, controller] = message;
        const isControl = (status & 0xf0) === CONTROL;
        const key = isControl && IN_SEQUENCE.includes(controller) ? message : status * 128 + isControl * controller;
        latest.delete(key);
        latest.set(key, message);
      }
      for (const message of latest.values()) yield [-Number.MAX_VALUE, ...message];
    }
    for (const [beat, ...message] of controls.slice(first, last)) yield [take.msAt(beat), ...message];
  }
}
