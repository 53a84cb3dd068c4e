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

/** Resolves to the answer that was pressed, or to "" for Cancel. */
export function ask(question, ...answers) {
  const dialog = byId("question");
  write(byId("question-text"), question);
  const buttons = answers.map((value) => make("button", { value }, value));
  byId("answers").replaceChildren(...buttons, make("button", { value: "", autofocus: "" }, "Cancel"));
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue)));
}

/**
 * Fill a menu from groups of [value, text]; the group "" has no heading.
 * Options are replaced only when they differ, which would close an open menu.
 */
export function offer(select, groups, chosen) {
  const known = Object.values(groups).flat().some(([value]) => value === chosen);
  const offered = Object.entries(known ? groups : { ...groups, "": [...(groups[""] ?? []), [chosen, chosen]] });
  if (select.dataset.offered !== JSON.stringify(offered)) {
    select.dataset.offered = JSON.stringify(offered);
    select.replaceChildren();
    for (const [label, entries] of offered.filter(([, entries]) => entries.length)) {
      const options = entries.map(([value, text]) => make("option", { value }, text));
      select.append(...(label ? [make("optgroup", { label }, ...options)] : options));
    }
  }
  select.value = chosen;
}

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const titled = (name) => name.charAt(0).toUpperCase() + name.slice(1).replaceAll("-", " ");
