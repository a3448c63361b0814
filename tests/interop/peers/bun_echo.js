// Bun. Its server is uWebSockets, and its client is its own.
/* global Bun */
'use strict';

const [role, setting, url] = process.argv.slice(2);

const COMPRESSION = {
  off: false,
  on: true,
  dedicated: { compress: 'dedicated', decompress: 'dedicated' },
};

function answer(socket, data) {
  if (data === 'ping') {
    socket.ping('peer');
  } else if (data === 'close') {
    socket.close(4001, 'adieu');
  } else {
    socket.send(data, true);
  }
}

function serve() {
  const { port } = Bun.serve({
    hostname: '127.0.0.1',
    port: 0,
    fetch: (request, server) => void server.upgrade(request),
    websocket: {
      perMessageDeflate: COMPRESSION[setting],
      message: answer,
      pong: () => console.log('pong'),
      close: (_, code, reason) => console.log(`closed ${code} ${reason}`),
    },
  });
  console.log(`listening on 127.0.0.1:${port}`);
}

function connect() {
  const socket = new WebSocket(url, 'echo');
  socket.onmessage = ({ data }) => answer(socket, data);
  socket.onclose = ({ code, reason }) => console.log(`closed ${code} ${reason}`);
  socket.addEventListener('pong', () => console.log('pong'));
}

(role === 'server' ? serve : connect)();
