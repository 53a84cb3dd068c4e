// The page's copy of the daemon's values. Controls watch it, and write through it.

const SEND_EVERY_MS = 25;
const HAND_RULES_MS = 400; // until then, the daemon may still be echoing earlier moves

export class Store {
  values = {};
  live = new Set();
  bindings = [];
  #daemon;
  #watchers = new Set();
  #movedMs = new Map();
  #unsent = new Map();
  #confirmed = {};
  #settling;
  #sentMs = 0;

  constructor(daemon) {
    this.#daemon = daemon;
    daemon.on("style", ({ values, live, bindings }) => {
      this.#confirmed = {};
      this.bindings = bindings;
      for (const watcher of this.#watchers) watcher.shown = null;
      this.#receive(values, live);
    });
    daemon.on("values", ({ values, live }) => this.#receive(values, live));
  }

  /** Call `show` now and after every change, or only those of `path`, while `element` is on the page. */
  watch(element, show, path = null) {
    this.#watchers.add({ element, show, path, shown: null });
    show();
  }

  set(path, value) {
    const waitMs = this.#sentMs + SEND_EVERY_MS - performance.now();
    if (!this.#unsent.size) setTimeout(() => this.#flush(), waitMs);
    this.#unsent.set(path, value);
    this.#movedMs.set(path, performance.now());
    this.values[path] = value;
    this.#show();
    clearTimeout(this.#settling);
    this.#settling = setTimeout(() => this.#receive({}, this.live), HAND_RULES_MS + SEND_EVERY_MS);
  }

  /** Anything but a fader's move. Moves made before it go first. */
  send(...message) {
    this.#flush();
    this.#movedMs.clear();
    this.#daemon.send(...message);
  }

  #flush() {
    for (const [path, value] of this.#unsent) this.#daemon.send(path, value);
    this.#unsent.clear();
    this.#sentMs = performance.now();
  }

  #receive(values, live) {
    this.live = new Set(live);
    this.values = { ...Object.assign(this.#confirmed, values), ...this.#underTheHand() };
    this.#show();
  }

  #underTheHand() {
    const recent = [...this.#movedMs].filter(([, ms]) => performance.now() - ms < HAND_RULES_MS);
    this.#movedMs = new Map(recent);
    return Object.fromEntries(recent.map(([path]) => [path, this.values[path]]));
  }

  #show() {
    for (const watcher of this.#watchers) {
      const { element, show, path, shown } = watcher;
      watcher.shown = `${this.live.has(path)} ${this.values[path]}`;
      if (!element.isConnected) this.#watchers.delete(watcher);
      else if (path === null || watcher.shown !== shown) show();
    }
  }
}
