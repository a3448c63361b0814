// Bytes saved, and the chart of the last minute.
import { byId, setText } from "./dom.js";
import { count, size } from "./format.js";

// The chart starts narrow, so that a page just opened has more to show than a sliver.
const SPAN_LEAST_MILLISECONDS = 10000;
const SPAN_MOST_MILLISECONDS = 60000;
// Over a shorter time, a rate is mostly chance.
const STEP_LEAST_MILLISECONDS = 900;
// The chart's viewBox.
const WIDTH = 600;
const HEIGHT = 100;
const SERIES = /** @type {const} */ (["plain", "client", "upstream"]);

/** @typedef {Record<"clock" | "messages" | "plain" | LegName, number>} Rates */

/** @param {Totals} totals */
function showSaving(totals) {
  const leg = totals.client <= totals.upstream ? "client" : "upstream";
  const saved = Math.max(0, totals.plain - totals[leg]);
  const percent = totals.plain > 0 ? (100 * saved) / totals.plain : 0;
  setText("saved", size(saved));
  setText("saved-share", saved > 0 ? `${Math.floor(percent)}%` : "");
  byId("saved-gauge").style.width = `${percent}%`;
  setText(
    "saved-detail",
    totals.messages > 0
      ? `${size(totals.plain)} of messages, ${size(totals[leg])} on the ${leg} leg`
      : "No message has passed yet",
  );
}

/** A round number, little above it, whose half is round too. @param {number} most */
function scaleFor(most) {
  const power = 10 ** Math.floor(Math.log10(Math.max(most, 100)));
  return power * ([1, 1.2, 1.6, 2, 3, 4, 5, 6, 8].find((factor) => factor * power >= most) ?? 10);
}

/** @param {Rates[]} history */
function drawChart(history) {
  const latest = history.at(-1);
  const top = scaleFor(Math.max(0, ...history.flatMap((rates) => SERIES.map((s) => rates[s]))));
  setText("scale-top", `${size(top)}/s`);
  setText("scale-middle", `${size(top / 2)}/s`);
  setText("message-rate", latest ? count(latest.messages) : "–");
  const covered = latest ? latest.clock - history[0].clock : 0;
  const span = Math.max(covered, SPAN_LEAST_MILLISECONDS);
  setText("span-whole", `${Math.round(span / 1000)} s ago`);
  setText("span-half", `${Math.round(span / 2000)} s`);
  /** @param {Rates} rates */
  const x = (rates) => WIDTH * (1 - ((latest?.clock ?? 0) - rates.clock) / span);
  for (const series of SERIES) {
    const points = history.map((rates) => `${x(rates)} ${HEIGHT * (1 - rates[series] / top)}`);
    const line = latest ? `M${points.join("L")}` : "";
    const area = latest ? `${line}V${HEIGHT}H${x(history[0])}Z` : "";
    byId(`line-${series}`).setAttribute("d", line);
    document.getElementById(`area-${series}`)?.setAttribute("d", area);
    setText(`rate-${series}`, latest ? `${size(latest[series])}/s` : "–");
  }
}

export class Summary {
  /** @type {Rates[]} */
  #history = [];
  /** @type {Totals | null} */
  #previous = null;

  reset() {
    this.#history = [];
    this.#previous = null;
  }

  /** @param {Overview} overview */
  show({ totals, open, unvisited }) {
    showSaving(totals);
    setText("open-count", count(open) + (unvisited > 0 ? "+" : ""));
    setText("message-total", count(totals.messages));
    byId("tunnel-note").hidden = totals.tunnels === 0;
    this.#sample(totals);
    drawChart(this.#history);
  }

  /** @param {Totals} totals */
  #sample(totals) {
    const previous = (this.#previous ??= totals);
    const elapsed = totals.clock - previous.clock;
    if (elapsed < STEP_LEAST_MILLISECONDS) return;
    const rates = { ...totals };
    for (const name of /** @type {const} */ ([...SERIES, "messages"]))
      rates[name] = (1000 * Math.max(0, totals[name] - previous[name])) / elapsed;
    this.#history = [...this.#history, rates].filter(
      ({ clock }) => totals.clock - clock <= SPAN_MOST_MILLISECONDS,
    );
    this.#previous = totals;
  }
}
