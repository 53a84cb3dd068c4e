// The listening study. The daemon keeps the values and the log, and tells this page neither until the end.

import { Daemon } from "./daemon.js";
import { byId, make, titled, write } from "./dom.js";
import { Sound } from "./sound.js";

const STEP_BY_KEY = { ArrowLeft: -1, ArrowRight: 1 };
const ROW_BY_KEY = { ArrowUp: -1, ArrowDown: 1 };

const daemon = new Daemon("/study/socket");
const sound = new Sound(daemon);
const rows = () => [...byId("controls").children];
let selected = 0;

function showOnly(shown) {
  for (const id of ["welcome", "trial", "thanks"]) byId(id).hidden = id !== shown;
}

function blindControl(name, index) {
  const [less, more] = [["←", "less", -1], ["→", "more", 1]].map(([arrow, word, step]) => {
    const button = make("button", { "aria-label": `${titled(name)}: ${word}`, tabindex: -1 }, arrow);
    button.onclick = () => daemon.send("move", name, step);
    return button;
  });
  const attributes = { class: "blind", role: "group", "aria-label": titled(name), "data-name": name, tabindex: 0 };
  const row = make("div", attributes, less, titled(name), more);
  row.addEventListener("focusin", () => (selected = index));
  return row;
}

byId("welcome").onsubmit = (event) => {
  event.preventDefault();
  sound.turn(byId("built-in").checked);
  daemon.send("begin", byId("listener").value);
};
byId("choose").onclick = () => daemon.send("choose");
byId("again").onclick = () => showOnly("welcome");

document.onkeydown = (event) => {
  if (byId("trial").hidden || !(event.key in STEP_BY_KEY || event.key in ROW_BY_KEY)) return;
  event.preventDefault();
  const row = rows().at((selected + (ROW_BY_KEY[event.key] ?? 0)) % rows().length);
  row.focus();
  if (event.key in STEP_BY_KEY && !event.repeat) daemon.send("move", row.dataset.name, STEP_BY_KEY[event.key]);
};

daemon.on("open", () => showOnly("welcome"));

daemon.on("begun", ({ controls }) => {
  byId("controls").replaceChildren(...controls.map(blindControl));
  write(byId("signal"), "");
  showOnly("trial");
  rows()[0].focus();
});

daemon.on("moved", ({ control, limit }) => {
  for (const row of rows()) row.classList.toggle("limit", limit && row.dataset.name === control);
  write(byId("signal"), limit ? `${titled(control)} goes no further this way.` : "");
  if (limit) sound.beep();
});

daemon.on("chosen", ({ file, csv }) => {
  sound.turn(false);
  write(byId("file"), file);
  const link = byId("download");
  URL.revokeObjectURL(link.href);
  link.href = URL.createObjectURL(new Blob([csv], { type: "text/csv" }));
  link.download = file.split(/[\\/]/).at(-1);
  showOnly("thanks");
  byId("again").focus();
});
