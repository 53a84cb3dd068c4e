// A song as it is played. The daemon gives times as beats, so that an excerpt fits into an older take.

const STEPS_PER_BEAT = 4;

/** The first index at which `before` no longer holds. */
export function firstAfter(items, before) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (before(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

export class Take {
  notes = []; // in the order in which they are played
  controls = []; // [beat, ...message]
  byNumber = new Map();
  changes = 0;
  #stepsMs = [];
  #timesMs = [];

  constructor(view) {
    this.bars = view.bars.map(([number, beat, beats, count]) => ({ number, beat, beats, count }));
    this.endBeat = view.to;
    this.patch(view);
  }

  /** Replace all that is written from one beat to another. */
  patch({ from, to, stepsMs, notes, controls }) {
    const outside = (beat) => beat < from || beat >= to;
    stepsMs.forEach((ms, step) => (this.#stepsMs[from * STEPS_PER_BEAT + step] = ms));
    this.#stepsMs.length = this.endBeat * STEPS_PER_BEAT;
    let timeMs = 0;
    this.#timesMs = this.#stepsMs.map((ms) => (timeMs += ms) - ms);
    this.controls = [...this.controls.filter(([beat]) => outside(beat)), ...controls].sort(([a], [b]) => a - b);
    this.notes = [...this.notes.filter((note) => outside(note.beat)), ...notes.map(noteOf)];
    for (const note of this.notes) {
      note.written_ms = this.msAt(note.beat);
      note.written_end_ms = this.msAt(note.endBeat);
      note.played_ms = this.msAt(note.playedBeat);
      note.played_end_ms = this.msAt(note.playedEndBeat);
    }
    this.notes.sort((a, b) => a.played_ms - b.played_ms);
    this.byNumber = new Map(this.notes.map((note) => [note.number, note]));
    this.changes++;
  }

  msAt(beat) {
    const step = this.#stepAt(beat);
    return this.#timesMs[step] + (beat * STEPS_PER_BEAT - step) * this.#stepsMs[step];
  }

  beatAt(timeMs) {
    const step = Math.max(firstAfter(this.#timesMs, (ms) => ms <= timeMs) - 1, 0);
    return (step + (timeMs - this.#timesMs[step]) / this.#stepsMs[step]) / STEPS_PER_BEAT;
  }

  bpmAt(beat) {
    return 60_000 / (this.#stepsMs[this.#stepAt(beat)] * STEPS_PER_BEAT);
  }

  barAt(beat) {
    return this.bars[Math.max(firstAfter(this.bars, (bar) => bar.beat <= beat + 1e-6) - 1, 0)];
  }

  #stepAt(beat) {
    return Math.min(Math.max(Math.floor(beat * STEPS_PER_BEAT), 0), this.#stepsMs.length - 1);
  }
}

/** Its number is the same in every take. */
function noteOf([channel, pitch, beat, endBeat, written_velocity, playedBeat, playedEndBeat, played_velocity]) {
  const number = Math.round(beat * 10_000) * 2048 + channel * 128 + pitch;
  return { number, channel, pitch, beat, endBeat, written_velocity, playedBeat, playedEndBeat, played_velocity };
}
