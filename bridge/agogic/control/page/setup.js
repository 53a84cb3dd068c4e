// Set-up: ports, clock, metre, lookahead and tempo mode, with the doctor's findings and the steps for a DAW.

import { byId, make, offer, write } from "./dom.js";
import { RECIPES } from "./recipes.js";

export const trackDelay = (ms) => (Number(ms) ? `−${Number(Number(ms).toFixed(1))} ms` : "0 ms");

export class SetupPanel {
  #panel = byId("setup");
  #fields = byId("setup-form").elements;
  #view = null;
  #hadNotes = false;
  #touched = false; // once it is, the panel no longer opens and shuts by itself

  constructor(daemon) {
    const send = (changes) => {
      write(byId("setup-result"), "Working…");
      daemon.send("set-up", changes);
    };
    // Only then, since a look at the ports is work that a performance can do without.
    const lookIfOpen = () => this.#panel.open && !this.#panel.hidden && send({});
    this.#panel.ontoggle = lookIfOpen;
    daemon.on("table", ({ canSetUp }) => {
      this.#panel.hidden = !canSetUp;
      if (!this.#view) lookIfOpen();
    });
    daemon.on("close", () => (this.#view = null));
    daemon.on("set-up", (view) => this.#show(view));
    for (const event of ["pointerdown", "keydown"]) this.#panel.addEventListener(event, () => (this.#touched = true));
    byId("look-again").onclick = () => send({});
    byId("setup-form").onsubmit = (event) => {
      event.preventDefault();
      if (this.#view) send(this.#changes());
    };
    this.#fields.tempo.onchange = () => this.#showClock();
    offer(byId("daw"), { "": Object.keys(RECIPES).map((name) => [name, name]) }, localStorage.daw ?? "another DAW");
    byId("daw").onchange = ({ target }) => {
      localStorage.daw = target.value;
      this.#showSteps();
    };
  }

  /** It stands open while there is nothing to play. The first notes outdate its findings. */
  showActivity(hasSong, hasNotes) {
    if (!this.#touched) this.#panel.open = !hasSong && !hasNotes;
    if (hasNotes && !this.#hadNotes && this.#panel.open) byId("look-again").click();
    this.#hadNotes = hasNotes;
  }

  #changes() {
    const typed = Object.keys(this.#view.settings).map((key) => [key, this.#typed(key)]);
    return Object.fromEntries(typed.filter(([key, text]) => text !== this.#view.settings[key]));
  }

  /** A DAW shows its track delay as a negative number. */
  #typed(key) {
    const { value } = this.#fields[key];
    return key === "notes-early" ? value.trim().replace(/^[-−–]/, "") : value;
  }

  #show(view) {
    const { settings, sources, targets, name, system, findings, result, failed } = view;
    const unapplied = Object.keys(this.#view ? this.#changes() : {}).filter((key) => settings[key] === this.#view.settings[key]);
    this.#view = view;
    write(byId("setup-result"), result);
    byId("setup-result").classList.toggle("problem", failed);
    write(byId("setup-summary"), `${system} · lookahead ${settings.lookahead} ms`);
    byId("findings").replaceChildren(...findings.map(([text, bad]) => make("li", { class: bad ? "problem" : "" }, text)));
    this.#showSteps();
    const menus = {
      in: [`whatever is sent to ${name}:in`, sources],
      out: [`whatever listens to ${name}:out`, targets],
      "clock-in": ["the same port, or JACK transport", sources],
      "clock-out": [`whatever listens to ${name}:clock`, targets],
    };
    for (const [key, text] of Object.entries(settings)) {
      if (unapplied.includes(key)) continue; // what was typed stays, to be applied or mended
      const [unset, ports] = menus[key] ?? [];
      if (ports) offer(this.#fields[key], { "": [["", unset], ...ports.map((port) => [port, port])] }, text);
      else this.#fields[key].value = key === "notes-early" && Number(text) ? `-${text}` : text;
    }
    this.#showClock();
  }

  #showClock() {
    const lead = this.#fields.tempo.value === "lead";
    this.#fields["clock-in"].parentElement.hidden = lead;
    this.#fields["clock-out"].parentElement.hidden = !lead;
  }

  #showSteps() {
    if (!this.#view) return;
    const { settings, name, virtual } = this.#view;
    const delay = trackDelay(settings.lookahead);
    const [to, from] = virtual ? [`${name}:in`, `${name}:out`] : [settings.in || "the first cable", settings.out || "the second cable"];
    const daw = byId("daw").value;
    const steps = (RECIPES[daw] ?? RECIPES["another DAW"])({ to, from, delay });
    if (!virtual) steps.unshift("Make two virtual cables, as with loopMIDI, and choose them above.");
    if (daw !== "Ardour" && Number(settings["notes-early"]) < Number(settings.lookahead)) {
      steps.push(`Enter ${delay} above as well, under Track delay, and press Apply.`);
    }
    if (settings.tempo === "lead") steps.push(`Agogic conducts: send it no clock, and let the DAW follow ${name}:clock.`);
    byId("steps").replaceChildren(...steps.map((step) => make("li", {}, step)));
  }
}
