"""Near memory-limit compression gives way, and at it new clients are refused."""

import pytest

from harness import KIB
from harness.admin import Admin
from harness.deflate import DEFLATE
from harness.frames import payload_size, text
from harness.heads import upgrade_request
from harness.peer import deliver
from harness.rig import error_line
from harness.service import assert_relaying
from harness.streams import prose, ticks


def compression_memory(rig):
    return Admin(rig.proxy).metrics().total("compression_memory_bytes")


@pytest.mark.parametrize("level", ["fast", 6])
def test_busy_connections_keep_within_the_limit_and_still_compress(start_rig, level):
    rig = start_rig(memory_limit="1m", level=level, admin="127.0.0.1:0")
    pairs = [rig.connect(DEFLATE) for _ in range(40)]
    messages = ticks(400)
    for client, server in pairs:
        assert payload_size(deliver(server, client, messages)) < payload_size(messages) / 2
    assert compression_memory(rig) <= 1024 * KIB


def test_idle_state_is_released_to_make_room_for_a_new_connection(start_rig):
    rig = start_rig(memory_limit="128k", handshake_timeout="1s", admin="127.0.0.1:0")
    client, server = rig.connect(DEFLATE)
    deliver(server, client, [text(prose(40 * KIB))])
    assert compression_memory(rig) > 40 * KIB
    for _ in range(14):
        rig.connect()
    rig.wait_for_handshake_timeout()
    assert rig.connect(DEFLATE)[0].response.extensions == DEFLATE
    assert compression_memory(rig) < 4 * KIB
    assert_relaying(client, server)


def test_new_clients_go_uncompressed_and_then_get_503_until_others_leave(start_rig):
    rig = start_rig(memory_limit="128k", admin="127.0.0.1:0")
    pairs = [rig.connect(DEFLATE) for _ in range(32)]
    assert [client.response.extensions for client, _ in pairs] == [DEFLATE] * 27 + [None] * 5
    refused = rig.dial()
    refused.write(upgrade_request(DEFLATE))
    assert "memory-limit" in error_line(refused, 503)
    refused.close()
    for client, server in pairs:
        assert_relaying(client, server)
        client.wire.close()
        server.wire.close()
    Admin(rig.proxy).wait_for("worker_connections", 0)
    assert rig.connect(DEFLATE)[0].response.extensions == DEFLATE
