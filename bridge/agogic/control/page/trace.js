// The recent notes, as written and as played, and the curves that follow from them.

const KEPT_MS = 40_000;
const MAX_NOTES = 4000;
const CHORD_MS = 15;
const TEMPO_SPAN_MS = 420; // over less, the curve would show each note's jitter and not the tempo
const SILENCE_MS = 4000;

export class Trace {
  notes = new Map();
  beats = []; // { timeMs, bar }, with a bar's number on its first beat only
  bpm = 120;
  #channel = null; // null: all
  #status = null;
  #beatMs = 500;
  #onsets = null;

  /** A note comes twice: as it starts, and with its end. */
  add(played, nowMs) {
    for (const note of played) this.notes.set(note.number, { bpm: this.bpm, ...this.notes.get(note.number), ...note });
    for (const [number, note] of this.notes) {
      if (this.notes.size <= MAX_NOTES && note.played_ms > nowMs - KEPT_MS) break;
      this.notes.delete(number);
    }
    if (played.length) this.#onsets = null;
  }

  /** In place of all that was there, for a file. */
  load(notes, beats) {
    this.notes = new Map(notes.map((note) => [note.number, note]));
    this.beats = beats;
    this.#onsets = null;
  }

  filter(channel) {
    this.#channel = channel;
    this.#onsets = null;
  }

  shown() {
    return [...this.notes.values()].filter((note) => this.#channel === null || note.channel === this.#channel);
  }

  /** Beats are found between one status and the next. */
  follow(status) {
    const before = this.#status;
    this.#status = status;
    this.bpm = status.bpm;
    if (status.bar === null || !before || before.bar === null) return;
    const elapsedMs = status.outputMs - before.outputMs;
    const beat = Math.floor(status.beat);
    if (status.bar === before.bar && status.beat > before.beat) this.#beatMs = elapsedMs / (status.beat - before.beat);
    if (status.bar === before.bar && beat === Math.floor(before.beat)) return;
    const agoMs = (status.beat - beat) * this.#beatMs;
    if (agoMs > elapsedMs + CHORD_MS) return; // a locate
    this.beats.push({ timeMs: status.outputMs - agoMs, bar: beat === 1 ? status.bar : null });
    this.beats = this.beats.filter(({ timeMs }) => timeMs > status.outputMs - KEPT_MS);
  }

  /** How far the notes in a span lie from the written ones, as root mean squares. */
  deviation(fromMs, toMs) {
    const notes = this.shown().filter((note) => note.played_ms > fromMs && note.played_ms <= toMs);
    const rms = (of) => Math.sqrt(notes.reduce((sum, note) => sum + of(note) ** 2, 0) / notes.length);
    if (!notes.length) return null;
    return {
      timingMs: rms((note) => note.played_ms - note.written_ms),
      velocity: rms((note) => note.played_velocity - note.written_velocity),
    };
  }

  /** For when no ends will come, as after a panic. */
  endAll(nowMs) {
    for (const note of this.notes.values()) {
      if (note.played_ms > nowMs) continue;
      note.played_end_ms ??= nowMs;
      note.written_end_ms ??= nowMs;
    }
  }

  clear() {
    this.notes.clear();
    this.beats = [];
    this.#onsets = null;
  }

  /** One point for each chord. Each curve is a pair: as written, as played. */
  onsets() {
    this.#onsets ??= withTempo(chordsOf(this.shown()).map(onsetOf));
    return this.#onsets;
  }
}

function chordsOf(notes) {
  const chords = [];
  for (const note of [...notes].sort((a, b) => a.written_ms - b.written_ms)) {
    const chord = chords.at(-1);
    if (chord && note.written_ms - chord[0].written_ms < CHORD_MS) chord.push(note);
    else chords.push([note]);
  }
  return chords;
}

function onsetOf(chord) {
  const mean = (key) => chord.reduce((sum, note) => sum + note[key], 0) / chord.length;
  const loudest = (key) => Math.max(...chord.map((note) => note[key]));
  return {
    writtenMs: mean("written_ms"),
    playedMs: mean("played_ms"),
    tempo: [chord[0].bpm, chord[0].bpm],
    loudness: [loudest("written_velocity"), loudest("played_velocity")],
  };
}

function withTempo(onsets) {
  let from = 0;
  onsets.forEach((onset, index) => {
    onset.afterSilence = index === 0 || onset.writtenMs - onsets[index - 1].writtenMs > SILENCE_MS;
    if (onset.afterSilence) from = index;
    while (from < index && onset.writtenMs - onsets[from + 1].writtenMs >= TEMPO_SPAN_MS) from++;
    const playedMs = onset.playedMs - onsets[from].playedMs;
    if (playedMs > TEMPO_SPAN_MS / 2) onset.tempo[1] *= (onset.writtenMs - onsets[from].writtenMs) / playedMs;
  });
  return onsets;
}
