// The list of open WebSockets.
import { element, setNotice, setText } from "./dom.js";
import { count, counted, duration, visible } from "./format.js";
import { List } from "./list.js";

/** Plain bytes for each on the wire. @param {Connection} connection @param {LegName} leg */
export function ratio(connection, leg) {
  if (connection.plain === undefined) return "?";
  return connection.plain > 0 ? `${(connection.plain / connection[leg].wire).toFixed(1)}×` : "–";
}

/** @param {Connection} connection */
export function title({ conn, path }) {
  return [element("span", "", `#${conn}`), visible(path)];
}

/** @param {Connection} connection @param {LegName} leg */
function chip(connection, leg) {
  const { extensions } = connection[leg];
  const codec = extensions.split(/[;,]/)[0].replace(/^(x-)?(permessage|webkit)-/, "").slice(0, 14);
  const made = element(
    "span",
    extensions ? `chip ${leg}` : "chip",
    `${visible(codec) || "plain"} `,
    element("b", "", ratio(connection, leg)),
  );
  made.title = `${leg} leg: ${extensions || "no extension"}`;
  return made;
}

/** @param {Connection} connection */
function cells(connection) {
  return [
    element("div", "path", ...title(connection)),
    element("div", "quiet", connection.address),
    element(
      "div",
      "legs",
      chip(connection, "client"),
      element("span", "quiet", connection.tunnel ? "tunnel" : "⇄"),
      chip(connection, "upstream"),
      element("span", "quiet", duration(connection.age)),
    ),
  ];
}

/** @param {Overview} overview @param {number} listed */
function tally({ open, matching, unvisited }, listed) {
  return [
    matching === open ? `${count(open)} open` : `${count(matching)} of ${count(open)} match`,
    listed < matching && `the newest ${count(listed)} are listed`,
    unvisited > 0 && `${counted(unvisited, "older connection")} not searched`,
  ].filter(Boolean).join(" · ");
}

export class Connections {
  /** @type {List<Connection>} */
  #list;

  /** @param {(connection: Connection) => void} onChoose */
  constructor(onChoose) {
    const key = (/** @type {Connection} */ { conn }) => conn;
    this.#list = new List("connection-list", { rowHeight: 60, key, cells, onChoose });
  }

  /** @param {Overview} overview @param {number} chosen */
  show(overview, chosen) {
    const listed = overview.rows.filter((row) => row.listed).map((row) => row.connection);
    this.#list.chosen = chosen;
    this.#list.show(listed, "start");
    const why =
      overview.open > 0
        ? "No connection matches the filter."
        : "No WebSocket is open. Those that pass through the proxy will appear here.";
    setNotice("connections-empty", listed.length > 0 ? "" : why);
    setText("connection-count", tally(overview, listed.length));
  }
}
