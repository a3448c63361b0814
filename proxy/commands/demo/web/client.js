// Shows the demo's feed. Nothing here knows of the proxy, or of compression.

const RETRY_MILLISECONDS = 2000;

const prices = /** @type {HTMLTableSectionElement} */ (document.getElementById("prices"));
/** @type {Map<string, HTMLTableRowElement>} */
const rows = new Map();
let messages = 0;

/** @param {string} id @param {string} text */
function show(id, text) {
  document.getElementById(id)?.replaceChildren(text);
}

/** @param {{product: string, price: string, size: string, side: string}} trade */
function showTrade({ product, price, size, side }) {
  const row = rows.get(product) ?? prices.insertRow();
  rows.set(product, row);
  row.className = side;
  row.replaceChildren();
  for (const text of [product, price, size, side]) row.insertCell().textContent = text;
}

function connect() {
  const socket = new WebSocket(`ws://${location.host}/browser`);
  socket.addEventListener("open", () => {
    show("state", "Open");
    show("agreed", socket.extensions || "no compression");
  });
  socket.addEventListener("message", ({ data }) => {
    const message = JSON.parse(data);
    show("count", String(++messages));
    show("latest", data);
    if (message.price) showTrade(message);
  });
  socket.addEventListener("close", () => {
    show("state", "Closed; trying again");
    setTimeout(connect, RETRY_MILLISECONDS);
  });
}

connect();
