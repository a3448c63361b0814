// The chosen connection: what it agreed on, and with `inspect` what it says.
import { askMessages, poll } from "./api.js";
import { ratio, title } from "./connections.js";
import { byId, chosenIn, element, setPill } from "./dom.js";
import { count, size, visible } from "./format.js";
import { showHandshake } from "./handshake.js";
import { Journal } from "./journal.js";
import { Messages } from "./messages.js";

// Often enough to look continuous.
const POLL_MILLISECONDS = 200;

/** @param {string} name @param {string} value */
const fact = (name, value) => element("div", "", element("dt", "", name), element("dd", "", value));

/** @param {Connection} connection @param {LegName} leg */
function legFact(connection, leg) {
  const { extensions, tls, wire } = connection[leg];
  const name = `${leg === "client" ? "Client" : "Upstream"} leg${tls ? ", TLS" : ""}`;
  const agreed = visible(extensions) || "plain";
  return fact(name, `${agreed} · ${size(wire)} · ${ratio(connection, leg)}`);
}

/** @param {Connection} connection */
function showFacts(connection) {
  const { plain } = connection;
  const volume = plain === undefined ? "size hidden by the tunnel" : size(plain);
  byId("detail-title").replaceChildren(element("span", "path", ...title(connection)));
  byId("facts").replaceChildren(
    fact("Route", `${connection.route} · mode ${connection.mode}`),
    fact("Messages", `${count(connection.messages)} · ${volume}`),
    legFact(connection, "client"),
    legFact(connection, "upstream"),
  );
}

export class Detail {
  /** @type {Connection | null} */
  #connection = null;
  #closed = false;
  #journal = new Journal(0);
  #messages = new Messages();
  #hurry = poll(() => this.#read(), POLL_MILLISECONDS);

  constructor() {
    byId("views").addEventListener("change", () => this.#arrange());
  }

  /** The chosen connection's number, or 0. */
  get conn() {
    return this.#connection?.conn ?? 0;
  }

  /** @param {Connection | null} connection */
  choose(connection) {
    if (connection?.conn === this.conn) return;
    this.#connection = connection;
    this.#closed = false;
    this.#journal = new Journal(this.conn);
    this.#messages.follow(this.#journal);
    showHandshake(undefined);
    if (connection) showFacts(connection);
    this.#arrange();
    this.#hurry();
  }

  /** @param {Overview} overview which was asked to include the chosen connection */
  update({ rows, unvisited }) {
    const connection = rows.find((row) => row.connection.conn === this.conn)?.connection;
    if (connection) showFacts((this.#connection = connection));
    else this.#closed ||= unvisited === 0;
    this.#arrange();
  }

  async #read() {
    const journal = this.#journal;
    if (!this.#connection?.inspect || journal.state !== "open") return;
    // The overview fails too, and says why.
    const answer = await askMessages(journal.conn, journal.cursor).catch(() => null);
    if (!answer || journal !== this.#journal) return;
    journal.add(answer.standing, answer.lines);
    if (answer.standing.heads) showHandshake(journal.heads);
    this.#closed ||= ["closed", "unknown"].includes(journal.state);
    this.#arrange();
    if (answer.lines.length > 0 || journal.state !== "open") this.#messages.refresh();
  }

  #arrange() {
    const chosen = this.#connection !== null;
    const inspected = Boolean(this.#connection?.inspect) && this.#journal.state !== "withheld";
    const view = inspected ? chosenIn("views") : "";
    byId("detail-empty").hidden = chosen;
    byId("detail-heading").hidden = byId("facts").hidden = !chosen;
    byId("inspect-off").hidden = !chosen || inspected;
    byId("views").hidden = !inspected;
    byId("handshake").hidden = view !== "handshake";
    const returning = byId("messages").hidden && view === "messages";
    byId("messages").hidden = view !== "messages";
    if (returning) this.#messages.reveal();
    const watching = inspected && this.#journal.cursor.watch !== 0;
    if (this.#closed) setPill("detail-state", "Closed", "");
    else setPill("detail-state", watching ? "Watching" : "Open", "good");
  }
}
