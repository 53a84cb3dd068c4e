// Choosing, saving, renaming and deleting presets, with a question wherever something would be lost.

import { ask, byId, notify, offer, write } from "./dom.js";

export function presetGroups({ presets, own }) {
  const entries = (mine) => presets.filter((name) => own.includes(name) === mine).map((name) => [name, name]);
  return { Yours: entries(true), Factory: entries(false) };
}

export function offerPresets(daemon, store) {
  const [dialog, name, replace, menu] = ["saving", "name", "replace", "preset"].map(byId);
  let style = null;
  let kept = []; // the paths that outlast a change of preset
  let action = "save";
  let next = null; // the preset to go on to after saving
  const edited = () => Boolean(style?.drawn) || [...store.live].some((path) => !kept.includes(path));
  const refuse = (text, remedy) => {
    write(byId("refusal"), text);
    write(replace, remedy);
    replace.hidden = !remedy;
  };
  const askForName = (request, title, suggestion, then = null) => {
    [action, next, name.value] = [request, then, suggestion];
    write(byId("saving-title"), title);
    refuse("", "");
    dialog.showModal();
    name.select();
  };
  const save = (then) => askForName("save", "Save as a preset", style.saveAs, then);

  daemon.on("table", (table) => ({ kept } = table));
  daemon.on("style", (news) => {
    style = news;
    const { preset } = style.values;
    offer(menu, presetGroups(style), preset);
    offer(byId("morph-target"), { "": [["", "nothing"]], ...presetGroups(style) }, style.values["morph-target"]);
    write(byId("about"), style.about.replaceAll("`", ""));
    byId("rename").hidden = byId("delete").hidden = !style.own.includes(preset);
    byId("revert").disabled = !edited() && !style?.cast;
  });
  daemon.on("history", ({ undo, redo }) => ([byId("undo").disabled, byId("redo").disabled] = [!undo, !redo]));
  daemon.on("unsaved", ({ text, exists, hides }) => refuse(text, exists ? "Replace it" : hides ? "Use this name" : ""));
  daemon.on("saved", ({ file }) => {
    dialog.close();
    notify(`Saved as ${file}`);
    if (next) store.send("preset", next);
  });
  store.watch(document.body, () => (byId("revert").disabled = !edited() && !style?.cast));

  menu.onchange = async () => {
    const [wanted, playing] = [menu.value, style.values.preset];
    if (!edited()) return store.send("preset", wanted);
    menu.value = playing;
    const answer = await ask(`You have changed ${playing}. Keep those changes?`, "Save them…", "Discard them");
    if (answer === "Save them…") save(wanted);
    else if (answer) store.send("preset", wanted);
  };
  for (const request of ["revert", "undo", "redo"]) byId(request).onclick = () => store.send(request);
  byId("save").onclick = () => save(null);
  byId("rename").onclick = () => askForName("rename", `Rename ${menu.value}`, menu.value);
  byId("delete").onclick = async () => {
    const doomed = menu.value;
    if (await ask(`Delete your preset ${doomed}?`, "Delete it")) store.send("delete", doomed);
  };
  name.oninput = () => refuse("", "");
  dialog.onsubmit = (event) => {
    event.preventDefault();
    store.send(action, name.value, false);
  };
  replace.onclick = () => store.send(action, name.value, true);
  byId("cancel").onclick = () => dialog.close();
}
