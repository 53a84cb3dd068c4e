// The keys that work anywhere on the page, but in a field for text or a dialog.

import { byId } from "./dom.js";

const TEXT = "dialog *, input:not([type=range], [type=checkbox])";

function buttonFor({ key, ctrlKey, metaKey, shiftKey, altKey, target }) {
  const letter = key?.toLowerCase();
  if (altKey) return null;
  if (ctrlKey || metaKey) return { z: shiftKey ? "redo" : "undo", y: "redo" }[letter];
  if (letter === "b") return "bypass";
  const spaceIsTaken = target.matches("button, select, summary, [type=checkbox]");
  return letter === " " && !spaceIsTaken && document.body.matches(".has-song") ? "play" : null;
}

export function listenToKeys() {
  document.onkeydown = (event) => {
    const button = !event.target.matches(TEXT) && buttonFor(event);
    if (!button) return;
    event.preventDefault(); // or a menu that has the focus would take B for a choice
    if (!event.repeat) byId(button).click();
  };
}
