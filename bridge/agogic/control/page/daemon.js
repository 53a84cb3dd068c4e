// The connection to the daemon, and its clock.

import { banner, byId, notify } from "./dom.js";

const RETRY_MS = 1000;
const CLOCK_DRIFT = 0.0002; // how fast the two clocks may part
const CLOCK_JUMP_MS = 1000;

export class Daemon {
  #socket;
  #listeners = new Map();
  #offsetMs = null; // our clock less the daemon's, on the quickest recent journey
  #syncedMs = 0;

  constructor(route) {
    this.on("notice", ({ text }) => notify(text));
    this.on("frame", ({ now }) => this.#synchronise(now));
    this.#connect(`ws://${location.host}${route}${location.search}`);
  }

  /** Listen for a type of message, or for "open" or "close". */
  on(type, listener) {
    this.#listeners.set(type, [...(this.#listeners.get(type) ?? []), listener]);
  }

  /** Every message is a list: a name, then its arguments. */
  send(...message) {
    if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(message));
  }

  sendBytes(bytes) {
    if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send(bytes);
  }

  nowMs() {
    return performance.now() - (this.#offsetMs ?? 0);
  }

  #synchronise(daemonMs) {
    const localMs = performance.now();
    const offsetMs = localMs - daemonMs;
    const allowedMs = this.#offsetMs + (localMs - this.#syncedMs) * CLOCK_DRIFT;
    const afresh = this.#offsetMs === null || offsetMs - allowedMs > CLOCK_JUMP_MS;
    this.#offsetMs = afresh ? offsetMs : Math.min(offsetMs, allowedMs);
    this.#syncedMs = localMs;
  }

  #connect(url) {
    this.#socket = new WebSocket(url);
    this.#socket.onopen = () => this.#announce(true);
    this.#socket.onmessage = ({ data }) => this.#tell(JSON.parse(data));
    this.#socket.onclose = () => {
      this.#announce(false);
      setTimeout(() => this.#connect(url), RETRY_MS);
    };
  }

  #announce(open) {
    const advice = location.search ? "If it has restarted, open the new link that it printed." : "Trying again…";
    banner(byId("offline"), open ? "" : `Agogic does not answer. ${advice}`);
    document.body.classList.toggle("offline", !open);
    for (const part of document.querySelectorAll(".needs-daemon")) part.inert = !open;
    this.#offsetMs = null;
    this.#tell({ type: open ? "open" : "close" });
  }

  #tell(message) {
    for (const listener of this.#listeners.get(message.type) ?? []) listener(message);
  }
}
