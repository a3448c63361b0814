"""A scripted WebSocket end. It sends whatever it is told to, and checks all it receives."""

import contextlib
import random
import threading
from dataclasses import replace

from harness.brotli_peer import brotli_stream
from harness.deflate import DEFLATE, DEFLATE_FRAME, Deflater, Inflater, frame_limits, limits
from harness.frames import CONTINUATION, RSV1, fragments, read_frame, text


class Peer:
    """`request` and `response` are the handshake as this end saw it.

    `frames` holds every frame received so far, as it was on the wire.
    """

    def __init__(self, wire, role, request, response):
        self.wire = wire
        self.role = role
        self.request = request
        self.response = response
        self.frames = []
        other = "server" if role == "client" else "client"
        self.deflater = brotli_stream(response.extensions or "", role)
        self.inflater = brotli_stream(response.extensions or "", other)
        self._unfinished = []
        if (response.extensions or "").startswith(DEFLATE):
            self.deflater = Deflater(*limits(response.extensions, role))
            self.inflater = Inflater(*limits(response.extensions, other))
        self.per_frame = DEFLATE_FRAME in (response.extensions or "")
        if self.per_frame:
            offer, answer = request.extensions, response.extensions
            own, theirs = (offer, answer) if role == "client" else (answer, offer)
            self.deflater = Deflater(*frame_limits(theirs))
            self.inflater = Inflater(*frame_limits(own))

    def compressed(self, message):
        """The message deflated in this end's context, so it has to be sent, and in order."""
        return replace(message, payload=self.deflater.deflate(message.payload), rsv=RSV1)

    def compressed_fragments(self, content, count):
        message = self.compressed(text(content))
        return fragments(message, *(len(message.payload) * n // count for n in range(1, count)))

    def as_agreed(self, message):
        """The message compressed if this leg agreed on that, else as it is."""
        return self.compressed(message) if self.deflater and not message.control else message

    def new_mask(self):
        return random.randbytes(4) if self.role == "client" else None

    def encode(self, *frames):
        return b"".join(frame.encode(self.new_mask()) for frame in frames)

    def send(self, *frames):
        """Sends the frames as they are, in a single write."""
        self.wire.write(self.encode(*frames))

    def receive_frame(self):
        frame = read_frame(self.wire.read)
        assert (frame.mask is not None) == (self.role == "server"), f"wrong masking: {frame}"
        self.frames.append(frame)
        return frame

    def receive_frames(self, count):
        return [self.receive_frame() for _ in range(count)]

    def receive_message(self):
        """The next control frame, or the next message joined and inflated."""
        while True:
            frame = self.receive_frame()
            if frame.control:
                assert frame.fin and not frame.rsv and len(frame.payload) <= 125
                return frame
            if self.per_frame and frame.rsv == RSV1:
                frame = replace(frame, payload=self.inflater.inflate(frame.payload), rsv=0)
            if self._unfinished:
                assert frame.opcode == CONTINUATION and not frame.rsv
            else:
                assert frame.opcode != CONTINUATION
            self._unfinished.append(frame)
            if frame.fin:
                return self._finish_message()

    def receive(self, count):
        return [self.receive_message() for _ in range(count)]

    def receive_close(self):
        """Skips the fragments of a message that never ends, and returns the Close's code."""
        return self.receive_message().close_code

    def expect(self, *messages):
        for number, message in enumerate(messages):
            assert self.receive_message() == message, f"message {number} differs"

    def expect_end(self):
        assert self.wire.read_to_end() == b""

    def _finish_message(self):
        frames, self._unfinished = self._unfinished, []
        first = frames[0]
        payload = b"".join(frame.payload for frame in frames)
        if first.rsv:
            assert first.rsv == RSV1 and self.inflater, f"no extension allows {first}"
            payload = self.inflater.inflate(payload)
        return replace(first, payload=payload, fin=True, rsv=0)


@contextlib.contextmanager
def writing(wire, data):
    """Writes while the body reads, for more data than the sockets between them can hold."""
    thread = threading.Thread(target=wire.write, args=(data,), daemon=True)
    thread.start()
    yield
    thread.join()


def deliver(sender, receiver, messages):
    """Sends the messages, compressed if agreed, and checks that they arrive byte for byte.

    Returns the frames that carried them to the receiver.
    """
    earlier = len(receiver.frames)
    with writing(sender.wire, sender.encode(*map(sender.as_agreed, messages))):
        receiver.expect(*messages)
    return receiver.frames[earlier:]
