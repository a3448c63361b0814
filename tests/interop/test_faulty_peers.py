"""The faults of real peers that wspress avoids, by itself or with the setting that the manual
gives."""

from catalogue import LIBRARIES, OLD_PYTHON, Library
from conversation import assert_agreed, close_from_it, close_to_it, converse
from harness.deflate import DEFLATE
from harness.frames import PING, fragments, pong, text
from harness.streams import prose
from programs import python


def test_a_libwebsockets_client_is_spared_the_compression_that_breaks_it(stage):
    listener = stage.listener()
    proxy = stage.proxy(listener.url)
    client = stage.real_client(LIBRARIES["libwebsockets"], "on", proxy.address)
    server = stage.scripted_server(listener)
    server.send(pong(b"with a payload"))
    client.wait_for_line("^pong with a payload")
    converse(server, client, (), close_to_it)
    assert_agreed(proxy.closed_line(), "client", None)


def test_without_takeover_a_libwebsockets_server_can_send_empty_messages(stage):
    server, address = stage.real_server(LIBRARIES["libwebsockets"], "on")
    proxy = stage.proxy(address, mode="strip", context_takeover="off")
    converse(stage.scripted_client(proxy.address), server, (), close_to_it)
    assert_agreed(proxy.closed_line(), "upstream", DEFLATE)


def test_keepalive_pings_do_not_cost_dart_a_fragmented_message(stage):
    listener = stage.listener()
    proxy = stage.proxy(listener.url, ping_interval="10ms")
    stage.real_client(LIBRARIES["dart"], "off", proxy.address)
    server = stage.scripted_server(listener)
    message = text(prose(3000))
    first, last = fragments(message, 1000)
    server.send(first)
    # Each time that the server is pinged, it is the client's turn too.
    assert [frame.opcode for frame in server.receive(30)] == [PING] * 30
    server.send(last)
    while (echo := server.receive_message()).opcode == PING:
        pass
    assert echo == message


def test_with_a_max_buffer_above_its_messages_a_wsproto_server_takes_any_ping(stage):
    server, address = stage.real_server(LIBRARIES["wsproto_server"], "on")
    proxy = stage.proxy(address, mode="strip", max_buffer="4m")
    converse(stage.scripted_client(proxy.address), server, (), close_to_it)
    assert_agreed(proxy.closed_line(), "upstream", DEFLATE)


def test_without_takeover_a_bun_server_with_a_dedicated_decompressor_stays_in_step(stage):
    library = LIBRARIES["bun_server"]
    server, address = stage.real_server(library, "dedicated")
    proxy = stage.proxy(address, mode="strip", context_takeover="off")
    converse(stage.scripted_client(proxy.address), server, library.omitted, close_to_it)
    assert_agreed(proxy.closed_line(), "upstream", DEFLATE)


def test_in_add_an_old_eventlet_has_no_compression_to_garble_its_control_frames_with(stage):
    server, address = stage.real_server(Library(python("eventlet_echo.py", *OLD_PYTHON)), "on")
    proxy = stage.proxy(address)
    client = stage.scripted_client(proxy.address)
    converse(client, server, LIBRARIES["eventlet"].omitted, close_from_it)
    line = proxy.closed_line()
    assert_agreed(line, "client", DEFLATE)
    assert_agreed(line, "upstream", None)
