"""websocket-client, which has no compression."""

from websocket import ABNF, create_connection

from common import URL, split


def answer_text(socket, text):
    if text == b"ping":
        socket.ping("peer")
    elif text == b"close":
        socket.close(4001, b"adieu")
    elif text.startswith(b"split"):
        for number, (piece, last) in enumerate(split(text)):
            opcode = ABNF.OPCODE_CONT if number else ABNF.OPCODE_TEXT
            socket.send_frame(ABNF.create_frame(piece, opcode, int(last)))
    else:
        socket.send(text)


def echo_on(socket):
    while socket.connected:
        opcode, data = socket.recv_data(control_frame=True)
        if opcode == ABNF.OPCODE_TEXT:
            answer_text(socket, data)
        elif opcode == ABNF.OPCODE_BINARY:
            socket.send_binary(data)
        elif opcode == ABNF.OPCODE_PONG:
            print("pong", data.decode())
        elif opcode == ABNF.OPCODE_CLOSE:
            print("closed", int.from_bytes(data[:2], "big"), data[2:].decode())


# Its check of UTF-8 takes seconds for each megabyte.
echo_on(create_connection(URL, subprotocols=["echo"], skip_utf8_validation=True))
