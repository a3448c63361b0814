"""A worker's connections reuse each other's memory, and never see each other's bytes."""

import pytest

from harness import KIB
from harness.admin import Admin, eventually
from harness.deflate import DEFLATE, TAIL
from harness.deflate_blocks import match
from harness.frames import BINARY, CLOSE, RSV1, Frame, binary
from harness.peer import deliver
from harness.service import hang_up

SECRET = binary(bytes(range(128, 256)) * 320)
OWN = b"own words " * 10
PROBATION_MESSAGES = 32
DISTANCES = [1, len(OWN), len(OWN) + 1, 257, 513, 4 * KIB, 32 * KIB]


@pytest.mark.parametrize("terms", [
    pytest.param({}, id="takeover"),
    pytest.param({"context_takeover": "off"}, id="no_takeover"),
    pytest.param({"window_bits": 9}, id="small_window"),
    pytest.param({"idle_release": "1ms"}, id="resting"),
    pytest.param({"idle_release": "1ms", "context_takeover": "off"}, id="resting_no_takeover"),
])
@pytest.mark.parametrize("earlier", [1, PROBATION_MESSAGES + 1])
def test_a_match_finds_only_its_own_connections_bytes(start_rig, terms, earlier):
    rig = start_rig(admin="127.0.0.1:0", **terms)
    admin = Admin(rig.proxy)
    offer = f"{DEFLATE}; client_max_window_bits"
    lasting = rig.connect(offer)
    deliver(*lasting, [binary(OWN)] * PROBATION_MESSAGES)
    for distance in DISTANCES:
        client, server = rig.connect(offer)
        deliver(client, server, [binary(OWN)] * earlier)
        # One neighbour has lent its memory, and the other has given it up.
        leaving = rig.connect(offer)
        for pair in lasting, leaving:
            deliver(*pair, [SECRET])
        hang_up(*leaving)
        admin.wait_for("worker_connections", 2)
        if "idle_release" in terms:
            eventually(lambda: admin.metrics().total("compression_memory_bytes") < 80 * KIB)

        client.send(Frame(BINARY, match(distance).removesuffix(TAIL), rsv=RSV1))
        arrived = server.receive_message()
        history = OWN * earlier
        if arrived.opcode == CLOSE:
            assert arrived.close_code == 1007
            assert terms or distance > len(history)
        else:
            assert distance <= len(history)
            assert arrived.payload == (history[-distance:] * 258)[:258]
        hang_up(client, server)


@pytest.mark.parametrize("level", ["fast", 1])
@pytest.mark.parametrize("takeover", ["on", "off"])
def test_an_encoder_refers_to_nothing_that_it_sent_another(start_rig, level, takeover):
    rig = start_rig(level=level, context_takeover=takeover, admin="127.0.0.1:0")
    sizes = set()
    for _ in range(3):
        client, server = rig.connect(DEFLATE)
        sizes.add(tuple(len(frame.payload) for frame in deliver(server, client, [SECRET] * 2)))
        hang_up(client, server)
        Admin(rig.proxy).wait_for("worker_connections", 0)
    assert len(sizes) == 1
