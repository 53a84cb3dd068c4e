// A strip for each channel of the song, or for each that has been heard.

import { control } from "./controls.js";
import { byId, make, offer, write } from "./dom.js";
import { presetGroups } from "./presets.js";

const OFFSET_MS = 60; // the fader's reach; more can be typed
const DRUMS = { "": [["auto", "auto"], ["on", "yes"], ["off", "no"]] };

export class Strips {
  #store;
  #sound;
  #onChoose;
  #params;
  #style;
  #tracks = null; // of the song
  #heard = new Set();
  #rows = new Map(); // by channel
  #soloed = new Set();
  #chosen = null;

  /** `onChoose` is told the channel that the roll should show, or null for all. */
  constructor(store, sound, onChoose) {
    this.#store = store;
    this.#sound = sound;
    this.#onChoose = onChoose;
  }

  showStyle(params, style) {
    [this.#params, this.#style] = [params, style];
    this.#update();
  }

  showSong(tracks) {
    this.#tracks = tracks;
    this.#soloed.clear();
    this.#choose(null);
    this.#update();
  }

  hear(notes) {
    const before = this.#heard.size;
    for (const { channel } of notes) this.#heard.add(channel);
    if (this.#heard.size > before) this.#update();
  }

  #update() {
    if (!this.#style) return;
    const { strips } = this.#style;
    const cast = strips.flatMap((strip, channel) => (strip.cast ? [channel] : []));
    const present = this.#tracks?.map((track) => track.channel) ?? [...this.#heard, ...cast];
    const channels = [...new Set(present)].sort((a, b) => a - b);
    if (String(channels) !== String([...this.#rows.keys()])) {
      this.#rows = new Map(channels.map((channel) => [channel, this.#rows.get(channel) ?? this.#build(channel)]));
      const elements = [...this.#rows.values()].map((row) => row.element);
      for (const old of [...byId("strips").children]) if (!elements.includes(old)) old.remove();
      // Those that stay are not moved, which would take a fader from under the hand.
      elements.forEach((element, at) => element.isConnected || byId("strips").insertBefore(element, byId("strips").children[at]));
    }
    for (const [channel, row] of this.#rows) row.show(strips[channel]);
    byId("tracks").hidden = !channels.length;
    const muted = (channel) => this.#soloed.size > 0 && !this.#soloed.has(channel);
    this.#sound.voice((channel) => ({ role: strips[channel].sounds, muted: muted(channel) }));
  }

  #build(channel) {
    const context = `Channel ${channel + 1}`;
    const labelled = (tag, label, attributes) => make(tag, { "aria-label": `${context} ${label}`, ...attributes });
    const title = make("b");
    const name = make("button", { class: "name" }, make("small", {}, channel + 1), title);
    const [player, drums] = [labelled("select", "Player"), labelled("select", "Drums")];
    const keys = labelled("input", "Keyswitches", { placeholder: "none", title: "Such as C0-B0; middle C is C4" });
    const solo = labelled("button", "Solo", { class: "solo", title: "Hear it alone on the built-in instrument" });
    const fader = (path, label, range) => {
      const param = { ...this.#params.get(path), ...range };
      return control(this.#store, `part/channel-${channel + 1}/${path}`, param, { label, context });
    };
    const captioned = (text, input) => make("label", { class: "captioned" }, make("span", {}, text), input);
    solo.append("Solo");
    name.onclick = () => {
      this.#choose(this.#chosen === channel ? null : channel);
      this.#update();
    };
    solo.onclick = () => {
      if (!this.#soloed.delete(channel)) this.#soloed.add(channel);
      this.#update();
    };
    for (const [field, input] of Object.entries({ player, drums, keyswitches: keys })) {
      input.onchange = () => this.#store.send("strip", channel, field, input.value);
    }
    const faders = [fader("amount", "Amount"), fader("asynchrony/offset", "Earlier or later", { low: -OFFSET_MS, high: OFFSET_MS })];
    const element = make("div", { class: "strip" }, name, player, ...faders, captioned("Drums", drums), captioned("Keyswitches", keys), solo);
    const show = (strip) => {
      write(title, this.#nameOf(channel, strip));
      name.title = `${title.textContent}: show only this in the roll`;
      name.setAttribute("aria-pressed", this.#chosen === channel);
      solo.setAttribute("aria-pressed", this.#soloed.has(channel));
      offer(player, { "": [["", `auto: ${strip.automatic}`]], ...presetGroups(this.#style) }, strip.player);
      offer(drums, DRUMS, strip.drums);
      if (document.activeElement !== keys) keys.value = strip.keyswitches;
    };
    return { element, show };
  }

  #nameOf(channel, { role }) {
    const names = (this.#tracks ?? []).filter((track) => track.channel === channel).map((track) => track.name);
    return [...new Set(names.filter(Boolean))].join(", ") || (role && role !== "other" ? role : `Channel ${channel + 1}`);
  }

  #choose(channel) {
    this.#chosen = channel;
    this.#onChoose(channel);
  }
}
