// Usage: socketio_client.js URL
// Starts by polling, waits for the upgrade, and fails unless its events come back.
'use strict';

const assert = require('node:assert/strict');
const { io } = require('socket.io-client');

async function main(url) {
  const socket = io(url, { reconnection: false });
  const { engine } = socket.io;
  console.log(`started on ${engine.transport.name}`);
  await new Promise((resolve, reject) => {
    engine.once('upgrade', resolve);
    engine.once('upgradeError', reject);
    socket.once('connect_error', reject);
  });

  for (let sequence = 0; sequence < 100; sequence++) {
    const content = { sequence, note: 'grüße '.repeat(300), bytes: Buffer.alloc(50, sequence) };
    assert.deepEqual(await socket.emitWithAck('echo', content), ['websocket', content]);
  }
  console.log(`finished on ${engine.transport.name}`);
  socket.close();
}

main(process.argv[2]);
