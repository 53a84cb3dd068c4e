// All parameters, by part: a card for each model, open if the preset uses it. Hidden until asked for.

import { control } from "./controls.js";
import { byId, isPressed, make, onToggle, write } from "./dom.js";
import { matches, titleOf } from "./words.js";

export class Parameters {
  #store;
  #models = [];
  #style;
  #part = null; // null: all parts
  #builtFor = "";

  constructor(store) {
    this.#store = store;
    byId("search").oninput = () => this.#buildCards();
    onToggle(byId("all"), () => this.#buildCards());
    // A finger and a keyboard get no tooltips.
    for (const event of ["focusin", "pointerdown"]) {
      byId("models").addEventListener(event, ({ target }) => {
        write(byId("hint"), target.closest(".control")?.title.replace("\n", "  ·  ") ?? "");
      });
    }
    byId("models").addEventListener("focusout", () => write(byId("hint"), ""));
  }

  /** Built anew only if it must be, so that a reload does not take a fader from under the hand. */
  show(models, style) {
    this.#models = models;
    this.#style = style;
    const shape = JSON.stringify([models.length, style.values.preset, style.parts]);
    if (shape === this.#builtFor) return;
    this.#builtFor = shape;
    if (!style.parts.includes(this.#part)) this.#part = null;
    this.#buildTabs();
    this.#buildCards();
  }

  #buildTabs() {
    const tabs = [null, ...this.#style.parts].map((part) => {
      const tab = make("button", { "aria-pressed": part === this.#part }, part ?? "All parts");
      tab.onclick = () => {
        this.#part = part;
        for (const other of tabs) other.setAttribute("aria-pressed", other === tab);
        this.#buildCards();
      };
      return tab;
    });
    byId("parts").replaceChildren(...(tabs.length > 1 ? tabs : []));
  }

  #buildCards() {
    const wanted = byId("search").value.trim().toLowerCase();
    const shown = Boolean(wanted) || isPressed(byId("all"));
    byId("parts").hidden = byId("models").hidden = !shown;
    if (!shown) return byId("models").replaceChildren();
    const groups = new Map();
    for (const model of this.#models) {
      const found = (param) => matches(wanted, model, param);
      const params = model.params.filter((param) => (this.#part === null || param.perPart) && found(param));
      if (!params.length) continue;
      const open = Boolean(wanted) || this.#usage(model) !== "";
      const group = open && !wanted ? "In this performance" : model.group;
      groups.set(group, [...(groups.get(group) ?? []), this.#card(model, params, open)]);
    }
    const [open, shut] = [true, false].map((which) => [...groups].filter(([, cards]) => cards[0].open === which));
    const shelves = shut.map(([group, cards]) => make("div", { class: "shelf" }, make("h2", {}, group), ...cards));
    byId("models").replaceChildren(
      ...open.flatMap(([group, cards]) => [make("h2", {}, group), make("div", { class: "cards" }, ...cards)]),
      groups.size ? make("div", { class: "cards" }, ...shelves) : make("h2", {}, "Nothing found"),
    );
  }

  #card(model, params, open) {
    const title = titleOf(model);
    const usage = make("i");
    const summary = make("summary", {}, usage, make("b", {}, title), make("small", {}, model.help.replaceAll("`", "")));
    const card = make("details", { class: "model panel" }, summary);
    const context = `${this.#part ?? ""} ${title}`;
    const fill = () => {
      if (!card.open || card.children.length > 1) return;
      card.append(...params.map((param) => control(this.#store, this.#pathOf(param), param, { context })));
    };
    card.open = open;
    card.ontoggle = fill;
    fill();
    this.#store.watch(card, () => write(usage, this.#usage(model)));
    return card;
  }

  #pathOf(param) {
    return this.#part === null ? param.path : `part/${this.#part}/${param.path}`;
  }

  #usage(model) {
    if (this.#style.dated[this.#part ?? ""]?.includes(model.name)) return "changes with the bar";
    const moved = (param) => (this.#store.values[this.#pathOf(param)] ?? param.default) !== param.default;
    return !model.name || model.params.some(moved) ? "in use" : "";
  }
}
