// Asking the proxy. It answers one request a connection, so the page polls.

const TOKEN_KEY = "wspress-token";
// The proxy itself drops a request after this long.
const PATIENCE_MILLISECONDS = 10000;

/** The proxy answered, but not with 200. */
export class Refusal extends Error {
  /** @param {number} status @param {string} line */
  constructor(status, line) {
    super(line.trim());
    this.status = status;
  }
}

/** Keeps it for this tab alone. @param {string} token */
export const keepToken = (token) => sessionStorage.setItem(TOKEN_KEY, token);

export const hasToken = () => sessionStorage.getItem(TOKEN_KEY) !== null;

/** Moves #token=... out of the address bar, where it would be shared with the link. */
export function takeTokenFromAddress() {
  const token = /^#token=([!-~]+)$/.exec(location.hash)?.[1];
  if (!token) return;
  keepToken(token.replace(/%(2B|2F|3D)/gi, decodeURIComponent));
  history.replaceState(null, "", location.pathname);
}

/** @param {string} path @param {Record<string, string | number>} query */
async function ask(path, query) {
  const pairs = Object.entries(query).map(([name, value]) => [name, String(value)]);
  const token = sessionStorage.getItem(TOKEN_KEY);
  const response = await fetch(`${path}?${new URLSearchParams(pairs)}`, {
    headers: token ? { Authorization: `Bearer ${token}` } : {},
    signal: AbortSignal.timeout(PATIENCE_MILLISECONDS),
  });
  const text = await response.text();
  if (!response.ok) throw new Refusal(response.status, text);
  return text;
}

/**
 * @param {string} filter
 * @param {number} conn one to report whatever the filter says, or 0
 * @returns {Promise<Overview>} with the newest connection first
 */
export async function askOverview(filter, conn) {
  /** @type {Overview} */
  const overview = JSON.parse(await ask("api/overview", { filter, conn }));
  overview.rows.sort((a, b) => b.connection.conn - a.connection.conn);
  return overview;
}

/**
 * @param {number} conn
 * @param {{watch: number, next: number}} cursor
 * @returns {Promise<{standing: Standing, lines: string[]}>}
 */
export async function askMessages(conn, { watch, next }) {
  const text = await ask("api/messages", { conn, watch, next });
  const [first, ...lines] = text.trimEnd().split("\n");
  return { standing: JSON.parse(first), lines };
}

/**
 * Runs `step` for ever, one at a time, so that a slow proxy is never asked faster than it answers.
 * @param {() => Promise<void>} step
 * @param {number} pause in milliseconds
 * @returns {() => void} has the next step come without a pause
 */
export function poll(step, pause) {
  let hurried = false;
  let wake = () => {};
  (async () => {
    for (;;) {
      hurried = false;
      await step().catch(reportError);
      if (hurried) continue;
      await new Promise((resolve) => {
        wake = () => resolve(undefined);
        setTimeout(wake, pause);
      });
    }
  })();
  return () => {
    hurried = true;
    wake();
  };
}
