// The blind controls of the study of notes inégales.

import { byId, make, titled, write } from "./dom.js";

const STEP_BY_KEY = { ArrowLeft: -1, ArrowRight: 1 };
const ROW_BY_KEY = { ArrowUp: -1, ArrowDown: 1 };

const rows = () => [...byId("controls").children];
const label = (name) => (name === "hidden" ? "The control" : titled(name));

export function holdInegales(daemon, sound) {
  let selected = 0;

  function blindControl(name, index) {
    const [less, more] = [["←", "less", -1], ["→", "more", 1]].map(([arrow, word, step]) => {
      const button = make("button", { "aria-label": `${label(name)}: ${word}`, tabindex: -1 }, arrow);
      button.onclick = () => daemon.send("move", name, step);
      return button;
    });
    const attributes = { class: "blind", role: "group", "aria-label": label(name), "data-name": name, tabindex: 0 };
    const row = make("div", attributes, less, label(name), more);
    row.addEventListener("focusin", () => (selected = index));
    return row;
  }

  function nameButton(name) {
    const button = make("button", {}, titled(name));
    button.onclick = () => daemon.send("name", name);
    return button;
  }

  byId("choose").onclick = () => daemon.send("choose");

  document.addEventListener("keydown", (event) => {
    if (byId("trial").hidden || !(event.key in STEP_BY_KEY || event.key in ROW_BY_KEY)) return;
    event.preventDefault();
    const row = rows().at((selected + (ROW_BY_KEY[event.key] ?? 0)) % rows().length);
    row.focus();
    if (event.key in STEP_BY_KEY && !event.repeat) daemon.send("move", row.dataset.name, STEP_BY_KEY[event.key]);
  });

  daemon.on("begun", ({ controls, names }) => {
    const separate = names.length > 0;
    byId("controls").replaceChildren(...controls.map(blindControl));
    byId("names").replaceChildren(...names.map(nameButton));
    byId("choosing").hidden = byId("choose").hidden = separate;
    byId("naming").hidden = !separate;
    byId("tuning").hidden = true;
    write(byId("signal"), "");
  });

  daemon.on("named", () => {
    byId("naming").hidden = true;
    byId("tuning").hidden = byId("choose").hidden = false;
    rows()[0].focus();
  });

  daemon.on("moved", ({ control, limit }) => {
    for (const row of rows()) row.classList.toggle("limit", limit && row.dataset.name === control);
    write(byId("signal"), limit ? `${label(control)} goes no further this way.` : "");
    if (limit) sound.beep();
  });
}
