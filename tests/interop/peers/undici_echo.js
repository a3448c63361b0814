// undici, which is the WebSocket that Node.js has built in.
'use strict';

const { WebSocket } = require('undici');
require('./standard.js');

globalThis.echoOn(new WebSocket(process.argv[4], 'echo'));
