// What the proxy sends: overview.c and transcript.c write these.

type LegName = "client" | "upstream";

interface Leg {
  wire: number;
  tls: boolean;
  extensions: string;
}

interface Connection extends Record<LegName, Leg> {
  conn: number;
  age: number;
  messages: number;
  address: string;
  route: string;
  path: string;
  mode: string;
  tunnel: boolean;
  inspect: boolean;
  /** Absent where a tunnel hides it. */
  plain?: number;
}

interface Totals extends Record<LegName | "plain", number> {
  clock: number;
  messages: number;
  tunnels: number;
}

interface Overview {
  version: string;
  run: string;
  draining: boolean;
  totals: Totals;
  rows: { listed: boolean; connection: Connection }[];
  open: number;
  matching: number;
  unvisited: number;
}

type Heads = Record<LegName, { request: string; response: string }>;

interface Standing {
  state: "unknown" | "withheld" | "open" | "closed";
  watch: number;
  next: number;
  dropped: number;
  heads?: Heads;
}

/** A line of a JSONL recording. */
interface Entry {
  time: string;
  conn: number;
  type: "open" | "text" | "binary" | "ping" | "pong" | "close" | "gap";
  from?: LegName;
  size?: number;
  client_bytes?: number;
  upstream_bytes?: number;
  data?: string;
  base64?: string;
  truncated?: boolean;
  code?: number;
  cause?: string;
  reason?: string;
  dropped?: number;
}
