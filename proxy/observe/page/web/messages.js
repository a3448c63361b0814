// A connection's messages as they flow.
import { asLine, inFull, searchable } from "./content.js";
import { byId, chosenIn, element, inputById, setNotice, setText } from "./dom.js";
import { count, size, timeOfDay } from "./format.js";
import { Journal, messagesAmong } from "./journal.js";
import { List } from "./list.js";

const ARROWS = { client: "↑", upstream: "↓" };

/** @param {Entry} entry */
function cells(entry) {
  const arrow = element("span", `arrow ${entry.from ?? ""}`, entry.from ? ARROWS[entry.from] : "");
  arrow.title = entry.from ? `from the ${entry.from}` : "";
  return [
    arrow,
    element("span", "quiet", timeOfDay(entry.time)),
    element("span", entry.data === undefined ? "remark" : "", asLine(entry)),
    element("span", "quiet", entry.size === undefined ? "" : size(entry.size)),
  ];
}

/** @param {Entry} entry */
function describe(entry) {
  if (entry.size === undefined) return "";
  const cut = entry.truncated ? "; only its start was kept" : "";
  return (
    `${size(entry.size)}, ${entry.type} from the ${entry.from}${cut}\n` +
    `On the wire: client ${size(entry.client_bytes ?? 0)}, ` +
    `upstream ${size(entry.upstream_bytes ?? 0)}`
  );
}

/** A gap passes any filter, since what is missing might have too. */
function readFilter() {
  const sender = chosenIn("senders");
  const text = inputById("search").value;
  const pattern = new RegExp(text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"), "i");
  /** @type {WeakMap<Entry, boolean>} */
  const known = new WeakMap();
  return (/** @type {Entry} */ entry) => {
    if (entry.type === "gap") return true;
    if (sender && entry.from !== sender) return false;
    if (text && !known.has(entry)) known.set(entry, pattern.test(searchable(entry)));
    return known.get(entry) ?? true;
  };
}

/** @param {Journal} journal */
function download(journal) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([journal.toJsonl()], { type: "application/jsonl" }));
  link.download = `wspress-${journal.conn}.jsonl`;
  link.click();
  URL.revokeObjectURL(link.href);
}

export class Messages {
  #journal = new Journal(0);
  #passes = readFilter();
  /** The journal as it stood at the pause. @type {{entries: Entry[], received: number} | null} */
  #paused = null;
  /** The one whose content shows. @type {Entry | undefined} */
  #opened;
  #openedWhole = false;
  /** @type {List<Entry>} */
  #list = new List("message-list", {
    rowHeight: 24,
    key: (/** @type {Entry} */ entry) => entry,
    cells,
    onChoose: () => this.#pause(true),
  });

  constructor() {
    byId("pause").addEventListener("click", () => this.#pause(!this.#paused));
    byId("download").addEventListener("click", () => download(this.#journal));
    byId("search").addEventListener("input", () => this.#refilter());
    byId("senders").addEventListener("change", () => this.#refilter());
    byId("message-list").addEventListener("keydown", (event) => {
      if (event.key !== " ") return;
      event.preventDefault();
      this.#pause(!this.#paused);
    });
  }

  /** @param {Journal} journal */
  follow(journal) {
    this.#journal = journal;
    this.#pause(false);
  }

  /** To be called when it comes into sight, since a hidden list cannot scroll to its end. */
  reveal() {
    if (!this.#paused) this.#refilter();
  }

  /** To be called when the journal has grown. */
  refresh() {
    const { entries } = this.#paused ?? this.#journal;
    const shown = entries.filter(this.#passes);
    this.#list.show(shown, "end");
    this.#open(/** @type {Entry | null} */ (this.#list.chosen) ?? shown.at(-1));
    const quiet =
      this.#journal.state === "open"
        ? "Waiting for a message. They show from the moment a connection is chosen."
        : "No message came while it was watched.";
    const why = entries.length > 0 ? "No message matches." : quiet;
    setNotice("messages-empty", shown.length > 0 ? "" : why);
    setText("message-count", this.#tally(messagesAmong(shown), messagesAmong(entries)));
  }

  /** @param {number} shown @param {number} kept */
  #tally(shown, kept) {
    const { received, dropped, discarded } = this.#journal;
    return [
      shown === kept ? `${count(kept)} kept` : `${count(shown)} of ${count(kept)} match`,
      this.#paused && `${count(received - this.#paused.received)} new since the pause`,
      discarded > 0 && `${count(discarded)} older discarded`,
      dropped > 0 && `${count(dropped)} dropped while the page was behind`,
    ].filter(Boolean).join(" · ");
  }

  /** @param {boolean} paused */
  #pause(paused) {
    const { entries, received } = this.#journal;
    byId("pause").ariaPressed = String(paused);
    if (paused) {
      this.#paused ??= { entries: [...entries], received };
      this.refresh();
    } else {
      this.#paused = null;
      this.#refilter();
    }
  }

  #refilter() {
    this.#passes = readFilter();
    this.#list.chosen = null;
    this.#list.show([], "end");
    this.refresh();
  }

  /** @param {Entry | undefined} entry */
  #open(entry) {
    const whole = this.#paused !== null || this.#journal.state !== "open";
    if (entry === this.#opened && whole === this.#openedWhole) return;
    this.#opened = entry;
    this.#openedWhole = whole;
    const { parts, isHex = false, hasMore = false } = entry ? inFull(entry, whole) : { parts: [] };
    const rest = element("span", "quiet", hasMore ? "\n… pause to see the rest" : "");
    setText("content-facts", entry ? describe(entry) : "");
    byId("content").classList.toggle("hex", isHex);
    byId("content").replaceChildren(...parts, rest);
  }
}
