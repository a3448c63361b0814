"""RFC 6455 as an intermediary: lengths, fragments, control frames, masks and UTF-8."""

import pytest

from harness import KIB
from harness.deflate import DEFLATE
from harness.frames import binary, fragments, ping, pong, text
from harness.peer import deliver, writing
from harness.streams import noise, prose

either_input = pytest.mark.parametrize("inflating", [False, True], ids=["plain_in", "deflate_in"])
either_output = pytest.mark.parametrize(
    "deflating", [False, True], ids=["plain_out", "deflate_out"]
)


@either_input
@either_output
def test_every_form_of_length_passes(pipe, inflating, deflating):
    sender, receiver, _ = pipe(inflating, deflating)
    sizes = [*range(0, 130), 65_535, 65_536, 65_537, 200 * KIB]
    messages = [text(prose(size)) for size in sizes] + [binary(noise(size)) for size in sizes]
    assert len(deliver(sender, receiver, messages)) == len(messages)


@either_input
def test_frames_may_arrive_a_byte_at_a_time(pipe, inflating):
    sender, receiver, _ = pipe(inflating)
    message = text("grüße 🚀 " * 20)
    first, rest = fragments(sender.as_agreed(message), 3)
    for byte in sender.encode(first, ping(b"between"), rest):
        sender.wire.write(bytes([byte]))
    receiver.expect(ping(b"between"), message)


def test_toward_a_plain_leg_frames_are_neither_split_nor_merged(pipe):
    sender, receiver, _ = pipe()
    frames = [
        *fragments(binary(noise(200 * KIB)), 0, 1, 1, 60 * KIB, 120 * KIB, 200 * KIB),
        binary(noise(900 * KIB)),
    ]
    with writing(sender.wire, sender.encode(*frames)):
        assert receiver.receive_frames(len(frames)) == frames


def test_toward_a_plain_leg_one_compressed_frame_is_one_plain_frame(pipe):
    sender, receiver, _ = pipe(inflating=True)
    whole = text(prose(900 * KIB))
    assert deliver(sender, receiver, [whole]) == [whole]

    content = prose(150 * KIB)
    sender.send(*sender.compressed_fragments(content, count=3))
    receiver.expect(text(content))
    assert [len(frame.payload) <= 64 * KIB for frame in receiver.frames[1:]] == [True] * 3


def test_a_control_frame_keeps_its_place_between_plain_fragments(pipe):
    sender, receiver, _ = pipe()
    first, second, third = fragments(text("one two three"), 4, 8)
    frames = [first, ping(b"1"), second, pong(b"2"), third]
    sender.send(*frames)
    assert receiver.receive_frames(len(frames)) == frames


@either_input
@either_output
def test_pings_and_pongs_are_relayed_not_answered(pipe, inflating, deflating):
    sender, receiver, _ = pipe(inflating, deflating)
    controls = [ping(), ping(b"a" * 125), pong(b"\xff unsolicited")]
    sender.send(*controls)
    assert receiver.receive_frames(3) == controls
    receiver.send(pong(b"from the far end"))
    assert sender.receive_frame() == pong(b"from the far end")


@either_input
@either_output
def test_a_character_may_be_split_between_fragments(pipe, inflating, deflating):
    sender, receiver, _ = pipe(inflating, deflating)
    message = text("\x00\x7f\x80\u07ff\u0800\ud7ff\ue000\uffff\U00010000\U0010ffff")
    carried = sender.as_agreed(message)
    sender.send(*fragments(carried, *range(1, len(carried.payload))))
    receiver.expect(message)


@either_input
def test_check_utf8_off_lets_invalid_text_through(pipe, inflating):
    sender, receiver, _ = pipe(inflating, check_utf8="off")
    deliver(sender, receiver, [text(b"caf\xe9"), text("next")])


@pytest.mark.parametrize("mode, answer", [("add", None), ("strip", DEFLATE)])
def test_every_frame_sent_upstream_has_a_fresh_mask(start_rig, mode, answer):
    masks = []
    for rig in start_rig(mode=mode), start_rig(mode=mode):
        for _ in range(2):
            client, server = rig.connect(answer=answer)
            client.new_mask = lambda: b"same"
            frames = deliver(client, server, [text("hello " * 5), ping(b"hello")] * 600)
            masks += [frame.mask for frame in frames]

    # 4,800 random masks hold one repeat in 400 runs, and five in fewer than one in 10^14.
    assert len(set(masks)) > len(masks) - 5
    numbers = [int.from_bytes(mask, "big") for mask in masks]
    for bit in range(32):
        assert 0.4 < sum(number >> bit & 1 for number in numbers) / len(numbers) < 0.6
