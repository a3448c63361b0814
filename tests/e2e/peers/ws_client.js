// Usage: ws_client.js on|off URL FILE
// Sends the messages in FILE, a JSON list of [is binary, base64], and fails unless each comes back.
'use strict';

const assert = require('node:assert/strict');
const { on, once } = require('node:events');
const { readFileSync } = require('node:fs');
const { WebSocket } = require('ws');

async function main(compression, url, file) {
  const messages = JSON.parse(readFileSync(file, 'utf8'))
    .map(([binary, base64]) => [Buffer.from(base64, 'base64'), binary]);
  const perMessageDeflate = compression === 'on' && { threshold: 0 };
  const socket = new WebSocket(url, { perMessageDeflate });
  await once(socket, 'open');

  const echoes = on(socket, 'message');
  for (const [data, binary] of messages) {
    socket.send(data, { binary });
  }
  for (const message of messages) {
    assert.deepEqual((await echoes.next()).value, message);
  }
  socket.ping();
  await once(socket, 'pong');
  socket.close(4000, 'done');
  const [code] = await once(socket, 'close');
  console.log(`${messages.length} echoed, closed with ${code}`);
}

main(...process.argv.slice(2));
