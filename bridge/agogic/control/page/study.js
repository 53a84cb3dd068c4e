// The listening studies. The daemon keeps the values and the log, and tells this page neither until the end.

import { Daemon } from "./daemon.js";
import { byId, write } from "./dom.js";
import { Sound } from "./sound.js";
import { holdComparison } from "./study-comparison.js";
import { holdInegales } from "./study-inegales.js";

const HOW = "How should this phrase be played?";
const TITLES_AND_TASKS = {
  combined: [HOW, `A phrase will repeat. Three controls change how it is played; each starts at random, and none
    shows its value. Move them until it sounds best to you. There is no right answer.`],
  separate: [HOW, `A phrase will repeat. One control changes the timing, the accent or the length of its notes.
    Move it and say which you hear. Then set it where the phrase sounds best to you.`],
  preference: ["Which performance do you prefer?", `In each round you hear one piece played in two ways. Listen to
    both, for as long and as often as you like, and choose one. There is no right answer.`],
  emotion: ["Which emotion do you hear?", `In each round you hear the same piece, played in another way. Listen for
    as long and as often as you like, and choose the word that fits the playing best.`],
};

const daemon = new Daemon("/study/socket");
const sound = new Sound(daemon);
let question = "inegales";
const study = () => (question === "inegales" ? byId("test").value : question);

function showOnly(shown) {
  for (const id of ["welcome", "trial", "round", "thanks"]) byId(id).hidden = id !== shown;
}

function welcome() {
  const [title, task] = TITLES_AND_TASKS[study()];
  write(byId("title"), title);
  write(byId("task"), task);
  for (const part of document.querySelectorAll(".inegales")) part.hidden = question !== "inegales";
  showOnly("welcome");
}

holdInegales(daemon, sound);
holdComparison(daemon);

byId("welcome").onsubmit = (event) => {
  event.preventDefault();
  if (question === "inegales") sound.turn(byId("built-in").checked);
  daemon.send("begin", byId("listener").value, ...(study() === "separate" ? ["separate"] : []));
};
byId("test").onchange = byId("again").onclick = welcome;

daemon.on("open", () => daemon.send("describe"));

daemon.on("described", (described) => {
  question = described.question;
  welcome();
});

daemon.on("begun", () => {
  showOnly("trial");
  byId("controls").firstChild.focus();
});

daemon.on("round", () => {
  showOnly("round");
  byId("versions").firstChild.focus();
});

daemon.on("chosen", ({ file, csv }) => {
  if (sound.wanted) sound.turn(false);
  write(byId("file"), file);
  const link = byId("download");
  URL.revokeObjectURL(link.href);
  link.href = URL.createObjectURL(new Blob([csv], { type: "text/csv" }));
  link.download = file.split(/[\\/]/).at(-1);
  showOnly("thanks");
  byId("again").focus();
});
