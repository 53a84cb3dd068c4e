// Plays the daemon's output, a fixed time late, so that the network's jitter is not heard as timing.

import { Instrument } from "./instrument.js";

const BUFFER_S = 0.16;
const SLIP_S = 0.08; // the clocks have parted, and are matched again
const STALE_S = 0.25;

export class Sound {
  wanted = false;
  #daemon;
  #context;
  #instruments = [];
  #voicing = () => ({});
  #instrument;
  #offsetS = Infinity; // the audio clock less the daemon's; held steady, as each reading of it is coarse

  constructor(daemon) {
    this.#daemon = daemon;
    daemon.on("open", () => daemon.send("listen", this.wanted));
    daemon.on("close", () => this.#silence());
    daemon.on("frame", ({ heard }) => heard && this.#play(heard));
  }

  get delayMs() {
    return this.wanted ? BUFFER_S * 1000 : 0;
  }

  /** A browser allows this only in answer to a click or a key. */
  turn(on) {
    this.wanted = on;
    this.#instrument ??= this.newInstrument();
    if (on) this.#context.resume();
    else this.#silence();
    this.#daemon.send("listen", on);
  }

  newInstrument() {
    this.#context ??= new AudioContext();
    const instrument = new Instrument(this.#context);
    instrument.voice(this.#voicing);
    this.#instruments.push(instrument);
    return instrument;
  }

  /** `voicing` says of each channel what its role is, and whether it is muted. */
  voice(voicing) {
    this.#voicing = voicing;
    for (const instrument of this.#instruments) instrument.voice(voicing);
  }

  beep() {
    const context = this.#context;
    const tone = new OscillatorNode(context, { frequency: 1760 });
    const level = new GainNode(context, { gain: 0.12 });
    level.gain.setTargetAtTime(0, context.currentTime + 0.06, 0.02);
    tone.connect(level).connect(context.destination);
    tone.start();
    tone.stop(context.currentTime + 0.25);
  }

  #silence() {
    this.#instrument?.silence(this.#context.currentTime + BUFFER_S);
  }

  #play(heard) {
    if (!this.wanted || this.#context.state !== "running") return;
    const nowS = this.#context.currentTime;
    const offsetS = nowS - this.#daemon.nowMs() / 1000;
    if (Math.abs(offsetS - this.#offsetS) > SLIP_S) this.#offsetS = offsetS;
    for (const [timeMs, ...message] of heard) {
      const timeS = timeMs / 1000 + this.#offsetS + BUFFER_S;
      const staleNote = timeS < nowS - STALE_S && message[0] >> 4 === 9 && message[2] > 0;
      if (!staleNote) this.#instrument.play(message, Math.max(timeS, nowS));
    }
  }
}
