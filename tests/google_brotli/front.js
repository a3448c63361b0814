// Google's Brotli with LZ77 dictionaries, for tests and benchmarks.
//
// Usage: front.js ADDON time QUALITY WINDOW_BITS ROUNDS MESSAGES [DICTIONARY...]
//   Compresses each record of the file MESSAGES by itself, and decompresses it. Prints as JSON the
//   bytes that they came to, and the least CPU seconds that a round took either way.
// Usage: front.js ADDON serve
//   Writes an empty record, then answers requests until its input ends. A request is three
//   records: "QUALITY WINDOW_BITS", the records of the dictionaries, and those of the messages.
//   The answer is one record that holds those of the outputs.
//
// addon.c describes records. The exit status is 77 if this Node cannot load the add-on.
'use strict';

const assert = require('node:assert/strict');
const { readFileSync, readSync, writeSync } = require('node:fs');
const { resolve } = require('node:path');

const DECOMPRESS = -1;
const UNAVAILABLE = 77;

function load(path) {
  try {
    return require(resolve(path));
  } catch (error) {
    console.error(error.message.split('\n')[0]);
    return process.exit(UNAVAILABLE);
  }
}

function record(content) {
  const head = Buffer.alloc(4);
  head.writeUInt32LE(content.length);
  return Buffer.concat([head, content]);
}

function countRecords(records) {
  let count = 0;
  for (let at = 0; at < records.length; at += 4 + records.readUInt32LE(at)) count++;
  return count;
}

function time({ run }, [quality, windowBits, rounds, file, ...dictionaryFiles]) {
  const dictionaries = Buffer.concat(dictionaryFiles.map((path) => record(readFileSync(path))));
  const messages = readFileSync(file);
  const result = { bytes: 0, encode_seconds: Infinity, decode_seconds: Infinity };
  for (let round = 0; round < Number(rounds); round++) {
    const [streams, encoding] = run(Number(quality), Number(windowBits), dictionaries, messages);
    const [restored, decoding] = run(DECOMPRESS, 0, dictionaries, streams);
    assert.ok(restored.equals(messages), 'the messages did not come back');
    result.bytes = streams.length - 4 * countRecords(streams);
    result.encode_seconds = Math.min(result.encode_seconds, encoding);
    result.decode_seconds = Math.min(result.decode_seconds, decoding);
  }
  console.log(JSON.stringify(result));
}

function read(length) {
  const content = Buffer.alloc(length);
  for (let done = 0; done < length;) {
    const count = readSync(0, content, done, length - done);
    if (count === 0) process.exit(0);
    done += count;
  }
  return content;
}

function writeRecord(content) {
  const whole = record(content);
  for (let done = 0; done < whole.length;) done += writeSync(1, whole, done);
}

function serve({ run }) {
  const readRecord = () => read(read(4).readUInt32LE());
  writeRecord(Buffer.alloc(0));
  for (;;) {
    const [quality, windowBits] = readRecord().toString().split(' ').map(Number);
    writeRecord(run(quality, windowBits, readRecord(), readRecord())[0]);
  }
}

const [addon, command, ...rest] = process.argv.slice(2);
({ time, serve })[command](load(addon), rest);
