// One message's content: as a line, and in full as text, formatted JSON or hex.
import { element } from "./dom.js";
import { counted, visible } from "./format.js";

const LINE_CHARACTERS = 240;
const LINE_BYTES = 32;
const HEX_ROW_BYTES = 8;
// Without it, the indentation of nested brackets would grow with the square of their number.
const INDENT_MAX = 12;
// Each coloured token is an element, and more would take a noticeable time to lay out.
const COLOURED_MAX = 4000;
// A message that only passes by is replaced five times a second, so it gets a screenful or two.
const GLIMPSE = { tokens: 600, characters: 4000, bytes: 512 };
const WHOLE = { tokens: Infinity, characters: Infinity, bytes: Infinity };
const JSON_TOKEN = /"(?:[^"\\]|\\.)*"|\{\s*\}|\[\s*\]|[{}[\],:]|[^\s{}[\],:"]+/g;
// Socket.IO puts a packet's type, namespace and number before its JSON. SignalR puts U+001E after.
const ENVELOPE = /^(\d+(?:\/[^,]*,\d*)?(?=[[{]))?(.*?)(\p{Cc}(?<!\s))?$/su;

/** @param {number} number @param {number} digits */
const hex = (number, digits) => number.toString(16).padStart(digits, "0");

/** @param {string} bytes one character each */
const hexPairs = (bytes) => [...bytes].map((byte) => hex(byte.charCodeAt(0), 2)).join(" ");

/** @param {string} bytes */
function hexDump(bytes) {
  const rows = [];
  for (let at = 0; at < bytes.length; at += HEX_ROW_BYTES) {
    const row = bytes.slice(at, at + HEX_ROW_BYTES);
    const pairs = hexPairs(row).padEnd(3 * HEX_ROW_BYTES);
    rows.push(`${hex(at, 4)}  ${pairs} ${row.replace(/[^ -~]/g, ".")}`);
  }
  return rows.join("\n");
}

/** @param {string} text */
function isJson(text) {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/**
 * Indents the tokens as they were written. Parsing and printing would round long numbers, reorder
 * keys and drop repeated ones.
 * @param {string[]} tokens
 */
function formatJson(tokens) {
  let depth = 0;
  const newLine = () => `\n${"  ".repeat(Math.min(depth, INDENT_MAX))}`;
  const parts = tokens.map((token, index) => {
    if (token === "{" || token === "[") depth++;
    if (token === "}" || token === "]") depth--;
    if (token === "{" || token === "[" || token === ",") return token + newLine();
    if (token === "}" || token === "]") return newLine() + token;
    if (token === ":") return ": ";
    if (tokens.length > COLOURED_MAX) return visible(token);
    const value = token.startsWith('"') ? "string" : "literal";
    return element("span", tokens[index + 1] === ":" ? "key" : value, visible(token));
  });
  return tokens.length > COLOURED_MAX ? [parts.join("")] : parts;
}

/** What a search looks through. @param {Entry} entry */
export function searchable(entry) {
  return entry.data ?? entry.reason ?? atob(entry.base64 ?? "");
}

/** @param {Entry} entry */
export function asLine(entry) {
  const missing = entry.dropped ? `${counted(entry.dropped, "message")} dropped` : "gap";
  if (entry.type === "gap") return `${missing}: ${entry.reason}`;
  if (entry.type === "close") return visible(`close ${entry.code} ${entry.reason}`);
  if (entry.data !== undefined) return visible(entry.data.slice(0, LINE_CHARACTERS));
  const front = atob((entry.base64 ?? "").slice(0, 4 * LINE_BYTES)).slice(0, LINE_BYTES);
  return `${entry.type === "text" ? "invalid text" : entry.type} ${hexPairs(front)}`;
}

/**
 * @param {Entry} entry
 * @param {boolean} whole or only a glimpse
 * @returns {{parts: (Node | string)[], isHex?: boolean, hasMore?: boolean}}
 */
export function inFull(entry, whole) {
  const most = whole ? WHOLE : GLIMPSE;
  if (entry.reason !== undefined) return { parts: [asLine(entry)] };
  if (entry.data === undefined) {
    const bytes = atob(entry.base64 ?? "");
    const parts = [hexDump(bytes.slice(0, most.bytes))];
    return { parts, isHex: true, hasMore: bytes.length > most.bytes };
  }
  const [, before = "", body = "", after = ""] = ENVELOPE.exec(entry.data) ?? [];
  if (!isJson(body)) {
    const parts = [visible(entry.data.slice(0, most.characters))];
    return { parts, hasMore: entry.data.length > most.characters };
  }
  const tokens = body.match(JSON_TOKEN) ?? [];
  const hasMore = tokens.length > most.tokens;
  const json = formatJson(tokens.slice(0, most.tokens));
  return { parts: [visible(before), ...json, hasMore ? "" : visible(after)], hasMore };
}
