// An echo on the WebSocket interface of browsers, which has no pings and no fragments.
'use strict';

function echoOn(socket) {
  socket.binaryType = 'arraybuffer';
  socket.onmessage = ({ data }) => {
    if (data === 'close') {
      socket.close(4001, 'adieu');
    } else {
      socket.send(data);
    }
  };
  socket.onclose = ({ code, reason }) => console.log(`closed ${code} ${reason}`);
}

globalThis.echoOn = echoOn;
