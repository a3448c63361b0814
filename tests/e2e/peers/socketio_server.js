// A Socket.IO server with its defaults, so without compression. It answers each "echo" event
// with the transport that carried it, and its content.
'use strict';

const { createServer } = require('node:http');
const { Server } = require('socket.io');

const http = createServer();

new Server(http).on('connection', (socket) => {
  socket.on('echo', (content, answer) => answer([socket.conn.transport.name, content]));
});
http.listen(0, '127.0.0.1', () => console.log(`listening on 127.0.0.1:${http.address().port}`));
