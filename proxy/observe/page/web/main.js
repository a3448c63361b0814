// Puts the page together, and keeps it in touch with the proxy.
import { askOverview, hasToken, keepToken, poll, Refusal, takeTokenFromAddress } from "./api.js";
import { Connections } from "./connections.js";
import { Detail } from "./detail.js";
import { byId, inputById, setNotice, setPill, setText } from "./dom.js";
import { Summary } from "./summary.js";

const POLL_MILLISECONDS = 1000;

const summary = new Summary();
const detail = new Detail();
const connections = new Connections((connection) => detail.choose(connection));
let run = "";
let locked = false;

/** @param {Overview} overview @param {number} asked the connection that it was to include */
function show(overview, asked) {
  // Another process counts from zero, and gives its connections the same numbers.
  if (overview.run !== run) {
    run = overview.run;
    summary.reset();
    detail.choose(null);
  }
  byId("sign-in").hidden = true;
  byId("dashboard").hidden = false;
  byId("dashboard").classList.remove("stale");
  setNotice("trouble", "");
  setText("version", overview.version);
  setPill("status", overview.draining ? "Draining" : "Live", overview.draining ? "warn" : "good");
  if (detail.conn === 0) detail.choose(overview.rows[0]?.connection ?? null);
  else if (detail.conn === asked) detail.update(overview);
  summary.show(overview);
  connections.show(overview, detail.conn);
}

function askForToken() {
  setPill("status", "Locked", "warn");
  setNotice("trouble", "");
  setText("token-fault", hasToken() ? "That is not the token." : "");
  byId("dashboard").hidden = true;
  byId("sign-in").hidden = false;
  byId("token").focus();
}

/** @param {unknown} failure */
function showTrouble(failure) {
  const refused = failure instanceof Refusal;
  setPill("status", refused ? "Refused" : "Offline", "bad");
  setNotice(
    "trouble",
    refused
      ? `The proxy refused: ${failure.message}`
      : "The proxy does not answer. This is the last that it said; the page keeps trying.",
  );
  byId("dashboard").classList.add("stale");
}

async function refresh() {
  if (locked) return;
  const asked = detail.conn;
  await askOverview(inputById("filter").value.trim(), asked).then(
    (overview) => show(overview, asked),
    (failure) => {
      locked = failure instanceof Refusal && failure.status === 401;
      if (locked) askForToken();
      else showTrouble(failure);
    },
  );
}

takeTokenFromAddress();
const hurry = poll(refresh, POLL_MILLISECONDS);

function retry() {
  locked = false;
  hurry();
}

byId("filter").addEventListener("input", hurry);
byId("sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  keepToken(inputById("token").value);
  inputById("token").value = "";
  retry();
});
addEventListener("hashchange", () => {
  takeTokenFromAddress();
  retry();
});
