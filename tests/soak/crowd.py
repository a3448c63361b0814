"""Both ends of many WebSockets. Every message is compared with what was sent."""

import collections
import contextlib
import functools
import random

from harness import KIB
from harness.echo import CUT_OFF
from harness.frames import CLOSE, binary, close, fragments, payload_size, ping, text
from harness.peer import deliver
from harness.service import hang_up
from harness.streams import noise, prose
from stage import BATCH

LARGE_EVERY = 500


def batches(count):
    return [min(BATCH, count - done) for done in range(0, count, BATCH)]


def say_goodbye(first, second):
    for sender, receiver in (first, second), (second, first):
        sender.send(close(1000))
        receiver.expect(close(1000))
    hang_up(first, second)


def break_off(first, second):
    first.wire.write(first.encode(first.as_agreed(text("unfinished " * 9)))[:-1])
    first.wire.close()
    expect_nothing_more(second)


def reset(first, second):
    first.wire.reset()
    expect_nothing_more(second)


def expect_nothing_more(peer):
    with contextlib.closing(peer.wire), contextlib.suppress(*CUT_OFF):
        last = peer.receive_message()
        assert last.opcode == CLOSE, f"a message that was never finished came whole: {last}"


class Crowd:
    def __init__(self, stage):
        self.opened = self.messages = self.bytes = 0
        self._stage = stage
        self._pairs = collections.deque()
        self._random = random.Random(0)
        self._prose = prose(256 * KIB)
        self._noise = noise(256 * KIB)

    def __len__(self):
        return len(self._pairs)

    def admit(self, count):
        for size in batches(count):
            self._pairs += self._stage.connect(range(self.opened, self.opened + size))
            self.opened += size

    def dismiss_oldest(self, count):
        for size in batches(count):
            endings = self._random.choices([say_goodbye, break_off, reset], [8, 1, 1], k=size)
            tasks = [functools.partial(ending, *self._either_way(self._pairs.popleft()))
                     for ending in endings]
            self._stage.side_by_side(lambda task: task(), tasks)

    def talk(self, count):
        """That many connections each have a message under way in both directions at once."""
        pairs = [self._pairs[i] for i in self._random.sample(range(len(self)), count)]
        awaited = []
        for pair in pairs:
            if self._random.randrange(LARGE_EVERY) == 0:
                self._send_large(*self._either_way(pair))
            awaited += [self._send(*pair), self._send(*pair[::-1])]
        for receiver, message in awaited:
            receiver.expect(message)
            self._count(receiver, message)

    def _either_way(self, pair):
        return pair[::self._random.choice([1, -1])]

    def _data(self, size):
        kind, source = (text, self._prose) if self._random.random() < 0.9 else (binary, self._noise)
        start = self._random.randrange(len(source) - size)
        return kind(source[start:start + size])

    def _send(self, sender, receiver):
        if self._random.random() < 0.05:
            message = ping(self._random.randbytes(8))
        else:
            message = self._data(int(2 ** self._random.uniform(3, 12)))
        frame = sender.as_agreed(message)
        may_split = not frame.control and not sender.per_frame and self._random.random() < 0.1
        sender.send(*(fragments(frame, len(frame.payload) // 2) if may_split else [frame]))
        return receiver, message

    def _send_large(self, sender, receiver):
        message = self._data(200 * KIB)
        deliver(sender, receiver, [message])
        self._count(receiver, message)

    def _count(self, receiver, message):
        receiver.frames.clear()
        self.messages += 1
        self.bytes += payload_size([message])
