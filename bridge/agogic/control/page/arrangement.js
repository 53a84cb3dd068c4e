// The bars of the song, with lanes in which the preset's dated entries are drawn and dragged.

import { byId, clamp, make, write } from "./dom.js";

const LEAST_BAR_PX = 22;
const LABEL_PX = 34;
const GRIP_PX = 8;
const DRAG_PX = 4;
const LEAST_BARS = 32; // offered where the song's length is unknown
const MOST_BARS = 4000;
const LANES = [
  { model: "tempo", title: "Tempo", value: "change", first: -25, rest: 0, low: -60, high: 60, unit: "%", names: ["Ritardando", "Accelerando"] },
  { model: "loudness", title: "Loudness", value: "change", first: 6, rest: 0, low: -18, high: 18, unit: "dB", names: ["Diminuendo", "Crescendo"] },
  { model: "articulation", title: "Length", value: "length", first: 50, rest: 100, low: 10, high: 150, unit: "%", names: ["Staccato", "Legato"] },
];

export class Arrangement {
  #store;
  #song;
  #marks = {}; // by model
  #knownBars = 0;
  #lead = false;
  #rows = new Map(); // by lane
  #ruler = make("div", { class: "ruler" });
  #looped = make("div", { class: "looped" });
  #playhead = make("div", { class: "playhead" });
  #bars = { first: 1, count: 0 };
  #here = 1;
  #selected = null; // { lane, from }, as an entry's index changes when it is moved
  #editing = "";
  #dragging = false;

  constructor(store, song) {
    this.#store = store;
    this.#song = song;
    for (const lane of LANES) {
      const row = make("div", { class: `lane ${lane.model}`, "data-model": lane.model });
      row.onpointerdown = (event) => this.#press(lane, event);
      this.#rows.set(lane, row);
      const add = make("button", { "aria-label": `Add a change of ${lane.title.toLowerCase()}` }, `+ ${lane.title}`);
      add.onclick = () => this.#add(lane, Math.floor(this.#here), Math.floor(this.#here) + 2);
      byId("lane-names").append(add);
    }
    byId("lanes").append(this.#ruler, ...this.#rows.values(), this.#looped, this.#playhead);
    this.#ruler.onpointerdown = (event) => this.#song.info && this.#pressRuler(event);
    new ResizeObserver(() => this.#drawRuler()).observe(byId("lanes"));
  }

  showStyle({ marks, knownBars }) {
    [this.#marks, this.#knownBars] = [marks, knownBars];
    if (!this.#dragging) this.#drawMarks();
  }

  /** `place` counts bars, with a fraction, and is null while it is unknown. `lead` says that the tempo may bend. */
  showPlace(place, lead) {
    const bars = this.#song.info && this.#song.take.bars;
    const marked = Object.values(this.#marks).flat().map((mark) => (mark.until ?? mark.from)[0]);
    if (!bars && place === null && !marked.length && !this.#knownBars && byId("arrangement").hidden) return;
    byId("arrangement").hidden = false;
    const furthest = Math.max(place ?? 1, ...marked.map((bar) => bar - 1));
    const reached = furthest <= this.#knownBars ? this.#knownBars : Math.ceil(furthest / LEAST_BARS + 0.25) * LEAST_BARS;
    const range = bars ? { first: bars[0].number, count: bars.length } : { first: 1, count: Math.min(reached, MOST_BARS) };
    if (!this.#dragging && (range.first !== this.#bars.first || range.count !== this.#bars.count || lead !== this.#lead)) {
      [this.#bars, this.#lead] = [range, lead];
      byId("lanes").style.minWidth = `${range.count * LEAST_BAR_PX}px`;
      byId("lanes").style.setProperty("--bars", range.count);
      this.#drawRuler();
      this.#drawMarks();
    }
    const loop = bars && this.#song.range;
    this.#looped.hidden = !loop;
    if (loop) this.#lay(this.#looped, ...loop.map((beat) => placeOf(this.#song.take, beat)));
    this.#playhead.hidden = place === null;
    if (place !== null && place !== this.#here) this.#follow(place);
  }

  #follow(place) {
    const scroll = byId("lane-scroll");
    const inView = (x) => x >= scroll.scrollLeft && x <= scroll.scrollLeft + scroll.clientWidth;
    const [was, x] = [this.#here, place].map((each) => this.#share(each) * scroll.scrollWidth);
    const jumped = Math.abs(place - this.#here) > 1;
    if (!this.#dragging && !inView(x) && (inView(was) || jumped)) scroll.scrollLeft = x - LABEL_PX;
    this.#here = place;
    this.#playhead.style.left = `${this.#share(place) * 100}%`;
  }

  #drawRuler() {
    const { first, count } = this.#bars;
    const every = [1, 2, 4].find((bars) => (bars * byId("lanes").clientWidth) / count >= LABEL_PX) ?? 4;
    const numbers = Array.from({ length: count }, (_, index) => first + index).filter((bar) => (bar - 1) % every === 0);
    this.#ruler.replaceChildren(...numbers.map((bar) => this.#lay(make("span", {}, bar), bar, bar + every)));
  }

  #drawMarks() {
    const focused = document.activeElement.matches(".mark");
    for (const [lane, row] of this.#rows) {
      const blocks = (this.#marks[lane.model] ?? []).map((mark) => {
        const chosen = this.#selected?.lane === lane && this.#selected.from === dateText(mark.from);
        const block = make("button", { class: "mark", "aria-pressed": chosen, title: nameOf(lane, mark) }, nameOf(lane, mark));
        block.mark = mark;
        block.onclick = () => this.#select(lane, dateText(mark.from));
        block.onkeydown = ({ key }) => ["Delete", "Backspace"].includes(key) && this.#store.send("erase", lane.model, mark.index);
        return this.#lay(block, ...this.#spanOf(lane, mark));
      });
      row.replaceChildren(...blocks);
    }
    const block = byId("lanes").querySelector(".mark[aria-pressed=true]");
    if (focused) block?.focus({ preventScroll: true });
    this.#edit(this.#selected?.lane, block?.mark);
  }

  /** An entry with no end holds until the next. */
  #spanOf(lane, mark) {
    const next = this.#marks[lane.model].find((other) => other.index > mark.index);
    const end = mark.until ?? next?.from;
    return [this.#placeOfDate(mark.from), end ? this.#placeOfDate(end) : this.#bars.first + this.#bars.count];
  }

  #placeOfDate([bar, offset]) {
    const count = this.#song.info && this.#song.take.bars[bar - this.#bars.first]?.count;
    return bar + offset / (count || 4);
  }

  #edit(lane, mark) {
    const editor = byId("mark-editor");
    const editing = JSON.stringify([lane?.model, mark, this.#lead, Boolean(this.#song.info)]);
    if (editing === this.#editing) return;
    this.#editing = editing;
    if (!mark) {
      const help = "Drag in a lane to draw a ritardando, a crescendo or a change of length.";
      return editor.replaceChildren(make("span", { class: "quiet" }, help, this.#song.info ? " Drag over the bar numbers to loop." : ""));
    }
    const focus = editor.contains(document.activeElement) && document.activeElement.getAttribute("aria-label");
    const from = make("input", { "aria-label": "From bar", value: dateText(mark.from) });
    const until = make("input", { "aria-label": "Until bar", value: mark.until ? dateText(mark.until) : "" });
    const size = make("input", { type: "range", "aria-label": `${lane.title} change`, min: lane.low, max: lane.high });
    const [title, remove] = [make("b", {}, nameOf(lane, mark)), make("button", {}, "Remove")];
    size.value = mark.values[lane.value] ?? lane.rest;
    size.oninput = () => write(title, nameOf(lane, { ...mark, values: { [lane.value]: size.valueAsNumber } }));
    size.onchange = () => this.#send(lane, mark.index, from.value, until.value, { [lane.value]: size.valueAsNumber });
    from.onchange = until.onchange = () => this.#send(lane, mark.index, from.value, until.value, {});
    remove.onclick = () => this.#store.send("erase", lane.model, mark.index);
    editor.replaceChildren(title, size, make("label", {}, "from bar ", from), make("label", {}, "to the start of ", until), remove);
    if (lane.model === "tempo" && !this.#lead) {
      const cure = this.#song.info ? "Tick Free tempo" : "Set Tempo to Lead under Set-up";
      editor.append(make("span", { class: "quiet" }, `Kept small, to stay with the click. ${cure} for its full size.`));
    }
    if (focus) editor.querySelector(`[aria-label="${focus}"]`)?.focus();
  }

  #press(lane, event) {
    const { mark } = event.target;
    const start = this.#placeAt(event);
    if (!mark && event.pointerType === "touch") return; // a finger scrolls; it adds with the buttons
    if (!mark) {
      const draft = make("div", { class: "mark" });
      const show = (place) => this.#rows.get(lane).append(this.#lay(draft, ...barsBetween(start, place)));
      return this.#drag(event, show, (place) => place !== null && this.#add(lane, ...barsBetween(start, place)));
    }
    const block = event.target;
    const box = block.getBoundingClientRect();
    const grip = Math.min(GRIP_PX, box.width / 3);
    const [movesStart, movesEnd] = [event.clientX < box.right - grip, event.clientX > box.left + grip];
    const [from, to] = this.#spanOf(lane, mark);
    const shifts = (place) => {
      const least = movesStart ? this.#bars.first - Math.floor(from) : Math.floor(from - to) + 1;
      const shift = clamp(Math.round(place - start), least, movesEnd ? Infinity : Math.ceil(to - from) - 1);
      return [shift * movesStart, shift * movesEnd];
    };
    const finish = (place) => {
      if (place === null) return;
      const dates = [mark.from, mark.until ?? [Math.round(to), 0]];
      const moved = shifts(place).map((shift, end) => dateText([dates[end][0] + shift, dates[end][1]]));
      this.#send(lane, mark.index, ...moved, {});
    };
    this.#drag(event, (place) => this.#lay(block, from + shifts(place)[0], to + shifts(place)[1]), finish);
  }

  #pressRuler(event) {
    const { take } = this.#song;
    const start = this.#placeAt(event);
    const beatOf = (bar) => Math.max(take.bars[bar - this.#bars.first]?.beat ?? take.endBeat, 0);
    const loop = (place) => this.#song.setLoop(barsBetween(start, place).map(beatOf));
    this.#drag(event, loop, (place) => this.#song.seek(beatOf(barsBetween(start, place ?? start)[0])));
  }

  /** `finish` is given null after a mere click. */
  #drag({ target, pointerId, clientX }, move, finish) {
    let place = null;
    this.#dragging = true;
    target.setPointerCapture(pointerId);
    target.onpointermove = (event) => {
      if (place !== null || Math.abs(event.clientX - clientX) > DRAG_PX) move((place = this.#placeAt(event)));
    };
    target.onpointerup = target.onpointercancel = ({ type }) => {
      target.onpointermove = target.onpointerup = target.onpointercancel = null;
      this.#dragging = false;
      if (type === "pointerup") finish(place);
      else this.#drawMarks();
    };
  }

  #add(lane, from, until) {
    this.#send(lane, null, String(from), String(until), { [lane.value]: lane.first });
  }

  #send(lane, index, from, until, values) {
    this.#selected = { lane, from: from.trim() };
    this.#editing = "";
    this.#store.send("draw", lane.model, index, from, until, values);
  }

  #select(lane, from) {
    if (this.#selected?.lane === lane && this.#editing === "") return; // the click that ends a drag
    this.#selected = { lane, from };
    this.#drawMarks();
  }

  #placeAt({ clientX }) {
    const box = byId("lanes").getBoundingClientRect();
    return this.#bars.first + clamp((clientX - box.left) / box.width, 0, 0.99999) * this.#bars.count;
  }

  #share(place) {
    return (place - this.#bars.first) / this.#bars.count;
  }

  #lay(element, from, to) {
    element.style.left = `${this.#share(from) * 100}%`;
    element.style.width = `${(this.#share(to) - this.#share(from)) * 100}%`;
    return element;
  }
}

export function placeOf(take, beat) {
  const bar = take.barAt(beat);
  return bar.number + Math.min((beat - bar.beat) / bar.beats, 1);
}

const barsBetween = (one, other) => [Math.floor(Math.min(one, other)), Math.floor(Math.max(one, other)) + 1];
const dateText = ([bar, offset]) => (offset ? `${bar}:${offset + 1}` : String(bar));

function nameOf({ title, value, rest, unit, names }, { values, every }) {
  const size = values[value] ?? rest;
  const figure = `${size > 0 && !rest ? "+" : ""}${size} ${unit}`.replace("-", "−");
  return (size === rest ? title : `${names[Number(size > rest)]} ${figure}`) + (every ? `, every ${every} bars` : "");
}
