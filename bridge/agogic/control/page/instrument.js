// A small band that plays MIDI messages at given times: piano, bass, plucked, sustained and drums.

const MAX_VOICES = 64;
const DRUM_CHANNEL = 9;
const DAMPER_S = 0.035; // a time constant: short, so that articulation is heard
const ROOM_S = 1.3;
const [NOTE_OFF, NOTE_ON, CONTROL, PROGRAM, BEND] = [0x80, 0x90, 0xb0, 0xc0, 0xe0];
const [MODULATION, DATA_ENTRY, VOLUME, PAN, EXPRESSION, SUSTAIN, RPN_LOW, RPN_HIGH] = [1, 6, 7, 10, 11, 64, 100, 101];
const [ALL_SOUND_OFF, RESET_CONTROLLERS, ALL_NOTES_OFF] = [120, 121, 123];
const AT_REST = { [MODULATION]: 0, [EXPRESSION]: 127, [SUSTAIN]: 0, [RPN_LOW]: 127, [RPN_HIGH]: 127 };

// `ringS` is how long middle C takes to die away; a sustained tone has none.
const TIMBRES = {
  piano: {
    partials: [0, 1, 0.55, 0.36, 0.24, 0.19, 0.11, 0.03, 0.06, 0.045, 0.03, 0.02, 0.012, 0.008],
    attackS: 0.001, ringS: 1.5, brightHz: 6500, peak: 0.2, detunes: [0.9995, 1.0005],
  },
  bass: { partials: [0, 1, 0.7, 0.3, 0.16, 0.08, 0.04], attackS: 0.003, ringS: 0.9, brightHz: 900, peak: 0.5, detunes: [1] },
  plucked: {
    partials: [0, 0.8, 1, 0.7, 0.35, 0.05, 0.25, 0.3, 0.2, 0.08, 0.02, 0.09, 0.1, 0.06],
    attackS: 0.0005, ringS: 0.55, brightHz: 9000, peak: 0.36, detunes: [1],
  },
  sustained: {
    partials: Array.from({ length: 20 }, (_, partial) => partial && 1 / partial),
    attackS: 0.018, brightHz: 3000, peak: 0.085, detunes: [0.998, 1.002],
  },
};
const BY_ROLE = {
  kit: "drums", bass: "bass", piano: "piano", guitar: "plucked", strings: "sustained", winds: "sustained", lead: "sustained",
};
// General MIDI's sixteen families of eight programs.
const BY_FAMILY = ["piano", "plucked", "sustained", "plucked", "bass", ...Array(8).fill("sustained"), ...Array(3).fill("plucked")];
const PIZZICATO_TO_TIMPANI = [45, 46, 47];

// A drum is a falling tone and a band of noise, either of which may be absent.
const KICK = { toneHz: 52, decayS: 0.08 };
const SNARE = { toneHz: 185, noiseHz: 2800, decayS: 0.05 };
const HAT = { noiseHz: 9000, decayS: 0.02 };
const CYMBAL = { noiseHz: 7000, decayS: 0.25 };
const DRUMS = { 35: KICK, 36: KICK, 37: SNARE, 38: SNARE, 39: SNARE, 40: SNARE, 42: HAT, 44: HAT };
for (const key of [46, 49, 51, 52, 53, 55, 57, 59]) DRUMS[key] = CYMBAL;
for (const key of [41, 43, 45, 47, 48, 50]) DRUMS[key] = { toneHz: 80 + (key - 41) * 13, decayS: 0.12 };

export class Instrument {
  context;
  #channels;
  #voices = new Set();
  #waves;
  #noise;

  constructor(context) {
    this.context = context;
    const waveOf = (timbre) => new PeriodicWave(context, { imag: timbre.partials });
    this.#waves = new Map(Object.values(TIMBRES).map((timbre) => [timbre, waveOf(timbre)]));
    this.#noise = noise(context, 1, 1, () => 1);
    // It only guards against clipping: anything more would flatten the dynamics.
    const limiter = new DynamicsCompressorNode(context, { threshold: -4, knee: 2, ratio: 16, attack: 0.002 });
    const room = new ConvolverNode(context, { buffer: noise(context, 2, ROOM_S, (share) => Math.exp(-7 * share)) });
    room.connect(new GainNode(context, { gain: 0.3 })).connect(limiter).connect(context.destination);
    this.#channels = Array.from({ length: 16 }, (_, number) => {
      const [output, place] = [new GainNode(context), new StereoPannerNode(context)];
      output.connect(place).connect(limiter);
      place.connect(room);
      const controllers = { ...AT_REST, [VOLUME]: 100 };
      return { number, output, place, controllers, program: 0, bend: 0, bendCents: 200, role: "", muted: false };
    });
  }

  voice(voicing) {
    for (const channel of this.#channels) {
      const { role = "", muted = false } = voicing(channel.number);
      Object.assign(channel, { role, muted });
      for (const voice of muted ? this.#voicesOf(channel) : []) this.#damp(voice, this.context.currentTime);
    }
  }

  play([status, first, second], timeS) {
    const channel = this.#channels[status & 15];
    const kind = status & 0xf0;
    if (kind === NOTE_ON && second > 0) {
      if (channel.muted) return;
      const timbre = timbreOf(channel);
      if (timbre === "drums") this.#hit(channel, DRUMS[first] ?? HAT, second / 127, timeS);
      else this.#strike(channel, TIMBRES[timbre], first, second / 127, timeS);
    } else if (kind === NOTE_ON || kind === NOTE_OFF) {
      for (const voice of this.#voicesOf(channel)) voice.down &&= voice.pitch !== first;
      this.#dampLoose(channel, timeS);
    } else if (kind === CONTROL) {
      this.#control(channel, first, second, timeS);
    } else if (kind === PROGRAM) {
      channel.program = first;
    } else if (kind === BEND) {
      this.#bend(channel, (second * 128 + first - 8192) / 8192, timeS);
    }
  }

  silence(timeS) {
    for (const channel of this.#channels) this.#control(channel, ALL_SOUND_OFF, 0, timeS);
  }

  #bend(channel, bend, timeS) {
    channel.bend = bend;
    for (const { strings } of this.#voicesOf(channel)) {
      for (const string of strings) string.detune.setValueAtTime(bend * channel.bendCents, timeS);
    }
  }

  #control(channel, controller, value, timeS) {
    const { controllers } = channel;
    controllers[controller] = value;
    if (controller === DATA_ENTRY && !controllers[RPN_HIGH] && !controllers[RPN_LOW]) channel.bendCents = value * 100;
    if (controller === PAN) channel.place.pan.setValueAtTime((value - 64) / 90, timeS);
    if (controller === ALL_SOUND_OFF) controllers[SUSTAIN] = 0;
    if (controller === RESET_CONTROLLERS) {
      Object.assign(controllers, AT_REST);
      this.#bend(channel, 0, timeS);
    }
    if (controller === ALL_SOUND_OFF || controller >= ALL_NOTES_OFF) {
      for (const voice of this.#voicesOf(channel)) voice.down = false;
    }
    if ([MODULATION, VOLUME, EXPRESSION, RESET_CONTROLLERS].includes(controller)) {
      // Sample libraries swell with the wheel. General MIDI rests it at 0, which must therefore still sound.
      const wheel = timbreOf(channel) === "sustained" ? 1 + controllers[MODULATION] / 127 : 1;
      const gain = wheel * ((controllers[VOLUME] / 100) * (controllers[EXPRESSION] / 127)) ** 2;
      channel.output.gain.setTargetAtTime(gain, timeS, 0.01);
    }
    this.#dampLoose(channel, timeS);
  }

  /** Brighter when played harder. A tone that rings grows duller as it dies away. */
  #strike(channel, timbre, pitch, force, timeS) {
    const { context } = this;
    for (const voice of this.#voicesOf(channel)) if (voice.pitch === pitch) this.#damp(voice, timeS);
    if (this.#voices.size >= MAX_VOICES) this.#damp(this.#voices.values().next().value, timeS);
    const hz = 440 * 2 ** ((pitch - 69) / 12);
    const ringS = timbre.ringS * 2 ** ((60 - pitch) / 26);
    const brightHz = Math.min(hz * 1.5 + 500 + timbre.brightHz * force ** 2.5, context.sampleRate / 2.5);
    const tone = new BiquadFilterNode(context, { frequency: brightHz, Q: -3 });
    const peak = timbre.peak * force ** 2;
    const level = new GainNode(context, { gain: 0 });
    level.gain.setTargetAtTime(peak, timeS, timbre.attackS);
    if (timbre.ringS) {
      tone.frequency.setTargetAtTime(Math.min(hz * 2 + 200, brightHz), timeS, ringS / 4);
      level.gain.setTargetAtTime(peak * 0.35, timeS + 0.008, ringS / 9);
      level.gain.setTargetAtTime(0, timeS + ringS / 4, ringS);
    }
    const damper = new GainNode(context);
    tone.connect(level).connect(damper).connect(channel.output);
    const strings = timbre.detunes.map((ratio) => {
      const detune = channel.bend * channel.bendCents;
      const string = new OscillatorNode(context, { periodicWave: this.#waves.get(timbre), frequency: hz * ratio, detune });
      string.connect(tone);
      string.start(timeS);
      if (timbre.ringS) string.stop(timeS + 8 * ringS);
      return string;
    });
    const voice = { channel, pitch, strings, damper, down: true };
    this.#voices.add(voice);
    strings[0].onended = () => {
      this.#voices.delete(voice);
      damper.disconnect();
    };
  }

  #hit(channel, { toneHz, noiseHz, decayS }, force, timeS) {
    const { context } = this;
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
    if (channel.controllers[SUSTAIN] >= 64) return;
    for (const voice of this.#voicesOf(channel)) if (!voice.down) this.#damp(voice, timeS);
  }

  #damp(voice, timeS) {
    voice.damper.gain.setTargetAtTime(0, timeS, DAMPER_S);
    for (const string of voice.strings) string.stop(timeS + 8 * DAMPER_S);
    this.#voices.delete(voice);
  }
}

function timbreOf({ number, role, program }) {
  if (role in BY_ROLE) return BY_ROLE[role];
  if (number === DRUM_CHANNEL && !role) return "drums";
  return PIZZICATO_TO_TIMPANI.includes(program) ? "plucked" : BY_FAMILY[program >> 3];
}

function noise(context, channels, seconds, envelope) {
  const buffer = context.createBuffer(channels, seconds * context.sampleRate, context.sampleRate);
  for (let channel = 0; channel < channels; channel++) {
    const samples = buffer.getChannelData(channel);
    samples.forEach((_, index) => (samples[index] = (2 * Math.random() - 1) * envelope(index / samples.length)));
  }
  return buffer;
}
