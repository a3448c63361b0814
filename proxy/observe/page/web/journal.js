// What the page has been told of one connection, within a bound.

// Together these keep a tab's share to some tens of megabytes.
const ENTRIES_MAX = 20000;
const CHARACTERS_MAX = 16e6;

/** @param {Entry[]} entries */
export const messagesAmong = (entries) =>
  entries.reduce((sum, entry) => sum + Number(entry.type !== "gap"), 0);

export class Journal {
  /** @type {Entry[]} */
  entries = [];
  /** @type {Heads | undefined} */
  heads;
  cursor = { watch: 0, next: 0 };
  /** @type {Standing["state"]} */
  state = "open";
  received = 0;
  /** By the proxy, because the page was behind. */
  dropped = 0;
  /** By the page, to make room. */
  discarded = 0;
  #opening = "";
  /** The length of each entry's line. @type {number[]} */
  #lengths = [];
  #characters = 0;

  /** @param {number} conn */
  constructor(conn) {
    this.conn = conn;
  }

  /** @param {Standing} standing @param {string[]} lines */
  add(standing, lines) {
    this.state = standing.state;
    if (standing.watch === 0) return;
    if (this.cursor.watch !== 0 && this.cursor.watch !== standing.watch) this.#markLapse();
    this.cursor = { watch: standing.watch, next: standing.next };
    this.heads ??= standing.heads;
    this.dropped += standing.dropped;
    for (const line of lines) {
      /** @type {Entry} */
      const entry = JSON.parse(line);
      if (entry.type === "open") this.#opening = `${line}\n`;
      else this.#keep(entry, line.length);
    }
    this.#trim();
  }

  /** All that is kept, as a recording. */
  toJsonl() {
    const gap = {
      time: this.entries[0]?.time,
      conn: this.conn,
      type: "gap",
      dropped: this.discarded + this.#droppedBeforeKept(),
      cause: "page-full",
      reason: "the page keeps only the latest",
    };
    const entries = gap.dropped > 0 ? [gap, ...this.entries] : this.entries;
    return this.#opening + entries.map((entry) => `${JSON.stringify(entry)}\n`).join("");
  }

  /** @param {Entry} entry @param {number} length */
  #keep(entry, length) {
    this.entries.push(entry);
    this.#lengths.push(length);
    this.#characters += length;
    if (entry.type !== "gap") this.received++;
  }

  /** Those whose own marks have been discarded. */
  #droppedBeforeKept() {
    return this.entries.reduce((left, entry) => left - (entry.dropped ?? 0), this.dropped);
  }

  #markLapse() {
    const time = new Date().toISOString();
    const reason = "the connection was not watched for a while";
    this.#keep({ time, conn: this.conn, type: "gap", cause: "unwatched", reason }, 0);
  }

  #trim() {
    let excess = 0;
    while (this.entries.length - excess > ENTRIES_MAX || this.#characters > CHARACTERS_MAX)
      this.#characters -= this.#lengths[excess++];
    this.discarded += messagesAmong(this.entries.splice(0, excess));
    this.#lengths.splice(0, excess);
  }
}
