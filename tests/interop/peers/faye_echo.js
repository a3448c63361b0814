// faye-websocket, with its permessage-deflate plug-in.
'use strict';

const { createServer } = require('node:http');
const WebSocket = require('faye-websocket');
const deflate = require('permessage-deflate');

const [role, setting, url] = process.argv.slice(2);
const extensions = {
  off: [],
  on: [deflate],
  narrow: [deflate.configure({ maxWindowBits: 9, requestMaxWindowBits: 9 })],
  forgetful: [deflate.configure({ noContextTakeover: true, requestNoContextTakeover: true })],
}[setting];

function echoOn(socket) {
  socket.on('message', ({ data }) => {
    if (data === 'ping') {
      socket.ping('peer', () => console.log('pong peer'));
    } else if (data === 'close') {
      socket.close(4001, 'adieu');
    } else {
      socket.send(data);
    }
  });
  socket.on('error', ({ message }) => console.log(message));
  socket.on('close', ({ code, reason }) => console.log(`closed ${code} ${reason}`));
}

if (role === 'client') {
  echoOn(new WebSocket.Client(url, ['echo'], { extensions }));
} else {
  const server = createServer().on('upgrade', (request, socket, body) => {
    echoOn(new WebSocket(request, socket, body, ['echo'], { extensions }));
  });
  server.listen(0, '127.0.0.1', () => {
    console.log(`listening on 127.0.0.1:${server.address().port}`);
  });
}
