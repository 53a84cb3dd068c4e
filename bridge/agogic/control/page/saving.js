// The dialog that saves the present settings as a user preset.

import { byId, notify, write } from "./dom.js";

export function offerSaving(daemon, store) {
  const [dialog, name, replace] = ["saving", "name", "replace"].map(byId);
  const refuse = (text, exists) => {
    write(byId("refusal"), text);
    replace.hidden = !exists;
  };
  let suggestion = "";
  daemon.on("style", (style) => (suggestion = style.saveAs));
  byId("save").onclick = () => {
    refuse("", false);
    name.value = suggestion;
    dialog.showModal();
    name.select();
  };
  name.oninput = () => refuse("", false);
  dialog.onsubmit = (event) => {
    event.preventDefault();
    store.send("save", name.value, false);
  };
  replace.onclick = () => store.send("save", name.value, true);
  byId("cancel").onclick = () => dialog.close();
  daemon.on("unsaved", ({ text, exists }) => refuse(text, exists));
  daemon.on("saved", ({ file }) => {
    dialog.close();
    notify(`Saved as ${file}`);
  });
}
