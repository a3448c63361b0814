// The request and the response, before and after the proxy rewrote them.
import { byId, element } from "./dom.js";
import { visible } from "./format.js";

/** @param {string} head */
const linesOf = (head) => head.trimEnd().split(/\r?\n/);

/**
 * @param {string} heading
 * @param {string} head
 * @param {string} other
 * @param {"del" | "ins"} mark for the lines that `other` lacks
 */
function panel(heading, head, other, mark) {
  const shared = new Set(linesOf(other));
  const block = element("pre", "");
  for (const line of linesOf(head))
    block.append(element(shared.has(line) ? "span" : mark, "", visible(line)));
  return element("section", "", element("h3", "", heading), block);
}

/** @param {Heads | undefined} heads */
export function showHandshake(heads) {
  if (!heads) {
    const why = "The proxy does not have this handshake: it keeps only so many, and only while " +
      "their connections are open.";
    byId("handshake").replaceChildren(element("p", "empty", why));
    return;
  }
  const { client, upstream } = heads;
  byId("handshake").replaceChildren(
    panel("Request from the client", client.request, upstream.request, "del"),
    panel("As sent upstream", upstream.request, client.request, "ins"),
    panel("Response from the upstream", upstream.response, client.response, "del"),
    panel("As sent to the client", client.response, upstream.response, "ins"),
  );
}
