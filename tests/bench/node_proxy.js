// A compressing proxy on the `ws` library, as a contender.
// usage: node node_proxy.js PORT SERVER_PORT add|strip
'use strict';

const { WebSocket, WebSocketServer } = require('ws');

const [port, serverPort] = process.argv.slice(2, 4).map(Number);
const compressedLeg = process.argv[4] === 'strip' ? 'server' : 'client';

// By default `ws` may leave messages under 1 KiB plain, which is most of a feed.
function optionsFor(leg) {
  return { perMessageDeflate: leg === compressedLeg ? { threshold: 0 } : false };
}

function forward(source, sink) {
  source.on('message', (message, isBinary) => sink.send(message, { binary: isBinary }));
  source.once('close', () => sink.close());
  source.on('error', (error) => console.error(error.message));
}

function relay(client, request) {
  const address = new URL(request.url, `ws://127.0.0.1:${serverPort}`);
  const server = new WebSocket(address, optionsFor('server'));
  forward(client, server);
  forward(server, client);
  client.pause();
  server.once('open', () => client.resume());
}

const listener = new WebSocketServer({ host: '127.0.0.1', port, ...optionsFor('client') });
listener.on('connection', relay);
