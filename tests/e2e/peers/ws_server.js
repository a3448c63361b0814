// Usage: ws_server.js on|off
// Echoes every message, with compression on or off.
'use strict';

const { WebSocketServer } = require('ws');

const perMessageDeflate = process.argv[2] === 'on' && { threshold: 0 };
const server = new WebSocketServer({ host: '127.0.0.1', port: 0, perMessageDeflate });

server.on('listening', () => console.log(`listening on 127.0.0.1:${server.address().port}`));
server.on('connection', (socket) => {
  socket.on('message', (data, binary) => socket.send(data, { binary }));
});
