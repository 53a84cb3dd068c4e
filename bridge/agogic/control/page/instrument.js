// A small piano, with a drum kit on channel 10, that plays MIDI messages at given times.

const MAX_VOICES = 48;
const DRUM_CHANNEL = 9;
const BEND_CENTS = 200;
const DAMPER_S = 0.035; // a time constant: short, so that articulation is heard
const ROOM_S = 1.3;
const PARTIALS = [0, 1, 0.55, 0.36, 0.24, 0.19, 0.11, 0.03, 0.06, 0.045, 0.03, 0.02, 0.012, 0.008];
const [NOTE_OFF, NOTE_ON, CONTROL, BEND] = [0x80, 0x90, 0xb0, 0xe0];
const [VOLUME, EXPRESSION, SUSTAIN, ALL_SOUND_OFF, RESET_CONTROLLERS, ALL_NOTES_OFF] = [7, 11, 64, 120, 121, 123];

// A drum is a falling tone and a band of noise, either of which may be absent.
const KICK = { toneHz: 52, decayS: 0.08 };
const SNARE = { toneHz: 185, noiseHz: 2800, decayS: 0.05 };
const HAT = { noiseHz: 9000, decayS: 0.02 };
const CYMBAL = { noiseHz: 7000, decayS: 0.25 };
const DRUMS = { 35: KICK, 36: KICK, 37: SNARE, 38: SNARE, 39: SNARE, 40: SNARE, 42: HAT, 44: HAT };
for (const key of [46, 49, 51, 52, 53, 55, 57, 59]) DRUMS[key] = CYMBAL;
for (const key of [41, 43, 45, 47, 48, 50]) DRUMS[key] = { toneHz: 80 + (key - 41) * 13, decayS: 0.12 };

export class Instrument {
  #context;
  #channels;
  #voices = new Set();
  #string;
  #noise;

  constructor(context) {
    this.#context = context;
    this.#string = new PeriodicWave(context, { imag: PARTIALS });
    this.#noise = noise(context, 1, 1, () => 1);
    // It only guards against clipping: anything more would flatten the dynamics.
    const limiter = new DynamicsCompressorNode(context, { threshold: -4, knee: 2, ratio: 16, attack: 0.002 });
    const room = new ConvolverNode(context, { buffer: noise(context, 2, ROOM_S, (share) => Math.exp(-7 * share)) });
    room.connect(new GainNode(context, { gain: 0.3 })).connect(limiter).connect(context.destination);
    this.#channels = Array.from({ length: 16 }, () => {
      const output = new GainNode(context);
      output.connect(limiter);
      output.connect(room);
      return { output, pedal: false, cents: 0, [VOLUME]: 100, [EXPRESSION]: 127 };
    });
  }

  play([status, first, second], timeS) {
    const channel = this.#channels[status & 15];
    const kind = status & 0xf0;
    if (kind === NOTE_ON && second > 0) {
      if ((status & 15) === DRUM_CHANNEL) this.#hit(channel, DRUMS[first] ?? HAT, second / 127, timeS);
      else this.#strike(channel, first, second / 127, timeS);
    } else if (kind === NOTE_ON || kind === NOTE_OFF) {
      for (const voice of this.#voicesOf(channel)) voice.down &&= voice.pitch !== first;
      this.#dampLoose(channel, timeS);
    } else if (kind === CONTROL) {
      this.#control(channel, first, second, timeS);
    } else if (kind === BEND) {
      channel.cents = ((second * 128 + first - 8192) / 8192) * BEND_CENTS;
      for (const { strings } of this.#voicesOf(channel)) {
        for (const string of strings) string.detune.setValueAtTime(channel.cents, timeS);
      }
    }
  }

  silence(timeS) {
    for (const channel of this.#channels) this.#control(channel, ALL_SOUND_OFF, 0, timeS);
  }

  #control(channel, controller, value, timeS) {
    if (controller === SUSTAIN) channel.pedal = value >= 64;
    if (controller === ALL_SOUND_OFF || controller === RESET_CONTROLLERS) channel.pedal = false;
    if (controller === ALL_SOUND_OFF || controller >= ALL_NOTES_OFF) {
      for (const voice of this.#voicesOf(channel)) voice.down = false;
    }
    if (controller === VOLUME || controller === EXPRESSION) {
      channel[controller] = value;
      const gain = ((channel[VOLUME] / 100) * (channel[EXPRESSION] / 127)) ** 2;
      channel.output.gain.setTargetAtTime(gain, timeS, 0.01);
    }
    this.#dampLoose(channel, timeS);
  }

  /** Two strings a hair apart, brighter when struck harder, and duller as they die away. */
  #strike(channel, pitch, force, timeS) {
    const context = this.#context;
    for (const voice of this.#voicesOf(channel)) if (voice.pitch === pitch) this.#damp(voice, timeS);
    if (this.#voices.size >= MAX_VOICES) this.#damp(this.#voices.values().next().value, timeS);
    const hz = 440 * 2 ** ((pitch - 69) / 12);
    const ringS = 1.5 * 2 ** ((60 - pitch) / 26);
    const brightHz = Math.min(hz * 1.5 + 500 + 6500 * force ** 2.5, context.sampleRate / 2.5);
    const tone = new BiquadFilterNode(context, { frequency: brightHz, Q: -3 });
    tone.frequency.setTargetAtTime(Math.min(hz * 2 + 200, brightHz), timeS, ringS / 4);
    const peak = 0.2 * force ** 2;
    const level = new GainNode(context, { gain: 0 });
    level.gain.setTargetAtTime(peak, timeS, 0.001);
    level.gain.setTargetAtTime(peak * 0.35, timeS + 0.008, ringS / 9);
    level.gain.setTargetAtTime(0, timeS + ringS / 4, ringS);
    const damper = new GainNode(context);
    const place = new StereoPannerNode(context, { pan: (pitch - 64) / 90 });
    tone.connect(level).connect(damper).connect(place).connect(channel.output);
    const strings = [0.9995, 1.0005].map((ratio) => {
      const options = { periodicWave: this.#string, frequency: hz * ratio, detune: channel.cents };
      const string = new OscillatorNode(context, options);
      string.connect(tone);
      string.start(timeS);
      string.stop(timeS + 8 * ringS);
      return string;
    });
    const voice = { channel, pitch, strings, damper, down: true };
    this.#voices.add(voice);
    strings[0].onended = () => {
      this.#voices.delete(voice);
      place.disconnect();
    };
  }

  #hit(channel, { toneHz, noiseHz, decayS }, force, timeS) {
    const context = this.#context;
    const level = new GainNode(context, { gain: 0.5 * force ** 2 });
    level.gain.setTargetAtTime(0, timeS, decayS);
    level.connect(channel.output);
    const sources = [];
    if (toneHz) {
      const skin = new OscillatorNode(context, { frequency: toneHz * 2 });
      skin.frequency.setTargetAtTime(toneHz, timeS, 0.02);
      skin.connect(level);
      sources.push(skin);
    }
    if (noiseHz) {
      const rattle = new AudioBufferSourceNode(context, { buffer: this.#noise, loop: true });
      rattle.connect(new BiquadFilterNode(context, { type: "bandpass", frequency: noiseHz })).connect(level);
      sources.push(rattle);
    }
    for (const source of sources) {
      source.start(timeS);
      source.stop(timeS + 8 * decayS);
      source.onended = () => level.disconnect();
    }
  }

  #voicesOf(channel) {
    return [...this.#voices].filter((voice) => voice.channel === channel);
  }

  #dampLoose(channel, timeS) {
    for (const voice of this.#voicesOf(channel)) if (!voice.down && !channel.pedal) this.#damp(voice, timeS);
  }

  #damp(voice, timeS) {
    voice.damper.gain.setTargetAtTime(0, timeS, DAMPER_S);
    for (const string of voice.strings) string.stop(timeS + 8 * DAMPER_S);
    this.#voices.delete(voice);
  }
}

function noise(context, channels, seconds, envelope) {
  const buffer = context.createBuffer(channels, seconds * context.sampleRate, context.sampleRate);
  for (let channel = 0; channel < channels; channel++) {
    const samples = buffer.getChannelData(channel);
    samples.forEach((_, index) => (samples[index] = (2 * Math.random() - 1) * envelope(index / samples.length)));
  }
  return buffer;
}
