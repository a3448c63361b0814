// Deno, which has the browsers' interface in both roles, and no compression.
/* global Deno */
import './standard.js';

function upgrade(request) {
  const { socket, response } = Deno.upgradeWebSocket(request, { protocol: 'echo' });
  globalThis.echoOn(socket);
  return response;
}

const [role, , url] = Deno.args;
if (role === 'server') {
  const onListen = ({ port }) => console.log(`listening on 127.0.0.1:${port}`);
  Deno.serve({ hostname: '127.0.0.1', port: 0, onListen }, upgrade);
} else {
  globalThis.echoOn(new WebSocket(url, 'echo'));
}
