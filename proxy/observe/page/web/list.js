// A list box that has elements only for the rows in sight.
import { byId, element } from "./dom.js";

// Drawn beyond each edge, so that scrolling shows no blank.
const SPARE_ROWS = 4;

/** @template T */
export class List {
  /** @type {T[]} */
  items = [];
  /** The key of the chosen item. @type {unknown} */
  chosen = null;
  #box;
  #canvas = element("div", "");
  #kind;
  /** At the last show, so that a box which has shrunk since still counts as scrolled to its end. */
  #height = 0;

  /**
   * @param {string} id
   * @param {object} kind
   * @param {number} kind.rowHeight in pixels
   * @param {(item: T) => unknown} kind.key
   * @param {(item: T) => Node[]} kind.cells
   * @param {(item: T) => void} kind.onChoose
   */
  constructor(id, kind) {
    this.#kind = kind;
    this.#box = byId(id);
    this.#box.role = "listbox";
    this.#box.tabIndex = 0;
    this.#box.append(this.#canvas);
    this.#box.addEventListener("scroll", () => this.#draw());
    this.#box.addEventListener("keydown", (event) => this.#onKey(event));
    // Not on click: the row may have been drawn anew by the time the button comes up.
    this.#canvas.addEventListener("mousedown", (event) => {
      const offset = event.clientY - this.#canvas.getBoundingClientRect().top;
      event.preventDefault();
      this.#box.focus({ preventScroll: true });
      this.#choose(Math.floor(offset / kind.rowHeight));
    });
    new ResizeObserver(() => this.#draw()).observe(this.#box);
  }

  /**
   * Shows these items, and keeps those in sight where they are.
   * @param {T[]} items
   * @param {"start" | "end"} edge where new ones come into sight, if it is scrolled there
   */
  show(items, edge) {
    const box = this.#box;
    const { rowHeight, key } = this.#kind;
    const top = box.scrollTop;
    const bottom = top + Math.max(box.clientHeight, this.#height);
    const atEnd = bottom >= (this.items.length - 1) * rowHeight;
    const first = Math.floor(top / rowHeight);
    const anchor = this.items[first];
    this.items = items;
    this.#height = box.clientHeight;
    this.#canvas.style.height = `${items.length * rowHeight}px`;
    if (edge === "end" && atEnd) {
      box.scrollTop = box.scrollHeight;
    } else if (anchor !== undefined && (edge !== "start" || top > 0)) {
      const index = this.#indexOf(key(anchor));
      if (index >= 0 && index !== first) box.scrollTop = top + (index - first) * rowHeight;
    }
    this.#draw();
  }

  /** @param {unknown} key */
  #indexOf(key) {
    return this.items.findIndex((item) => this.#kind.key(item) === key);
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    const { rowHeight } = this.#kind;
    const page = Math.floor(this.#box.clientHeight / rowHeight);
    const at = this.#indexOf(this.chosen);
    const top = Math.ceil(this.#box.scrollTop / rowHeight);
    /** @param {number} rows */
    const moved = (rows) => (at >= 0 ? at + rows : top + (rows < 0 ? page - 1 : 0));
    const target = {
      ArrowDown: moved(1),
      ArrowUp: moved(-1),
      PageDown: moved(page),
      PageUp: moved(-page),
      Home: 0,
      End: Infinity,
    }[event.key];
    if (target === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    this.#choose(Math.max(0, Math.min(target, this.items.length - 1)));
  }

  /** @param {number} index */
  #choose(index) {
    const item = this.items[index];
    if (item === undefined) return;
    const box = this.#box;
    const { rowHeight, key, onChoose } = this.#kind;
    const lowest = (index + 1) * rowHeight - box.clientHeight;
    box.scrollTop = Math.min(index * rowHeight, Math.max(box.scrollTop, lowest));
    this.chosen = key(item);
    this.#draw();
    onChoose(item);
  }

  #draw() {
    const box = this.#box;
    const { rowHeight } = this.#kind;
    const first = Math.max(0, Math.floor(box.scrollTop / rowHeight) - SPARE_ROWS);
    const end = Math.ceil((box.scrollTop + box.clientHeight) / rowHeight) + SPARE_ROWS;
    const rows = this.items.slice(first, end).map((item, at) => this.#row(item, first + at));
    this.#canvas.replaceChildren(...rows);
    const active = rows.find((row) => row.ariaSelected === "true");
    if (active) box.setAttribute("aria-activedescendant", active.id);
    else box.removeAttribute("aria-activedescendant");
  }

  /** @param {T} item @param {number} index */
  #row(item, index) {
    const { rowHeight, key, cells } = this.#kind;
    const row = element("div", "", ...cells(item));
    row.id = `${this.#box.id}-${index}`;
    row.role = "option";
    row.ariaSelected = String(key(item) === this.chosen);
    row.ariaPosInSet = String(index + 1);
    row.ariaSetSize = String(this.items.length);
    row.style.top = `${index * rowHeight}px`;
    row.style.height = `${rowHeight}px`;
    return row;
  }
}
