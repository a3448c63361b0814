"""What the proxy does as time passes: its own pings, and looking names up again."""

import contextlib
import select
import time

from harness import PATIENCE
from harness.admin import Admin, eventually
from harness.deflate import DEFLATE
from harness.dns import NameServer
from harness.frames import PING, ping, pong, text
from harness.heads import upgrade_request
from harness.peer import deliver
from harness.streams import ticks
from harness.wire import Listener, Wire


def answer_ping(peer):
    frame = peer.receive_message()
    assert frame.opcode == PING
    peer.send(pong(frame.payload))
    return frame


def next_besides(own_ping, peer):
    while (frame := peer.receive_message()) == own_ping:
        pass
    return frame


def test_pings_reach_both_legs_and_only_their_pongs_are_held_back(relay):
    client, server = relay(DEFLATE, ping_interval="30ms")
    for sender, receiver in (client, server), (server, client):
        answer_ping(sender)
        own_ping = answer_ping(receiver)
        frames = [ping(b"a peer's"), pong(b"unasked"), text("data")]
        sender.send(*frames)
        assert [next_besides(own_ping, receiver) for _ in frames] == frames


def test_pings_do_not_keep_compression_memory(start_rig):
    rig = start_rig(ping_interval="10ms", idle_release="1s", admin="127.0.0.1:0")
    admin = Admin(rig.proxy)
    idle = admin.metrics().total("compression_memory_bytes")
    client, server = rig.connect(DEFLATE)
    own_ping = answer_ping(client)
    messages = ticks(100)
    server.send(*messages)
    assert [next_besides(own_ping, client) for _ in messages] == messages
    busy = admin.metrics().total("compression_memory_bytes")
    assert busy > idle

    def has_released():
        answer_ping(client)
        answer_ping(server)
        return admin.metrics().total("compression_memory_bytes") < busy

    eventually(has_released)


def test_pings_and_their_pongs_do_not_put_off_idle_timeout(relay):
    client, _ = relay(ping_interval="20ms", idle_timeout="1s")
    while (frame := client.receive_message()).opcode == PING:
        client.send(pong(frame.payload))
    assert frame.close_code == 1001


def start_named_rig(start_rig, closing, time_to_live):
    """Returns a rig whose upstream's name has just moved, the new upstream, and the name server."""
    first = Listener()
    second = closing(Listener(f"127.0.0.2:{first.port}"))
    names = closing(NameServer({"feed.test": ["127.0.0.1"]}, time_to_live))
    rig = start_rig(first, f"ws://feed.test:{first.port}", resolver=names.address)
    deliver(*rig.connect(), [text("found")])
    names.names["feed.test"] = ["127.0.0.2"]
    return rig, second, names


def test_a_name_is_not_looked_up_again_within_its_ttl(start_rig, closing):
    rig, _, names = start_named_rig(start_rig, closing, time_to_live=3600)
    asked = names.query_count
    for _ in range(3):
        rig.connect()
    assert names.query_count == asked


def test_a_name_is_looked_up_again_when_its_ttl_ends(start_rig, closing):
    began = time.monotonic()
    rig, moved, _ = start_named_rig(start_rig, closing, time_to_live=1)

    def reaches_the_new_address():
        with contextlib.closing(Wire.dial(rig.proxy.address)) as client:
            client.write(upgrade_request())
            (reached,) = select.select([rig.upstream.socket, moved.socket], [], [], PATIENCE)[0]
            reached.accept()[0].close()
        return reached is moved.socket

    eventually(reaches_the_new_address)
    assert time.monotonic() - began > 0.95
