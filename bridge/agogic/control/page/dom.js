// Building the page. Text is only ever appended as text, never parsed as markup.

const NOTICE_MS = 6000;
const MAX_NOTICES = 3;

export const byId = (id) => document.getElementById(id);

export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** Leaves equal text alone, so that a screen reader does not repeat it. */
export function write(element, text) {
  if (element.textContent !== String(text)) element.textContent = text;
}

export function banner(element, text) {
  write(element, text);
  element.hidden = !text;
}

export const isPressed = (button) => button.getAttribute("aria-pressed") === "true";

export function onToggle(button, react) {
  button.addEventListener("click", () => {
    button.setAttribute("aria-pressed", !isPressed(button));
    react(isPressed(button));
  });
}

export function notify(text) {
  const notices = byId("notices");
  const notice = make("p", {}, text);
  notices.append(notice);
  if (notices.children.length > MAX_NOTICES) notices.firstChild.remove();
  setTimeout(() => notice.remove(), NOTICE_MS);
}

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const titled = (name) => name.charAt(0).toUpperCase() + name.slice(1).replaceAll("-", " ");
