"""A name server on loopback (RFC 1035, over UDP), so that no test looks a name up elsewhere."""

import ipaddress
import socket
import struct
import threading

from harness import PATIENCE
from harness.wire import format_address

HEADER_SIZE = 12
RECORD_TYPES = {4: 1, 6: 28}  # A and AAAA, by IP version
ANSWER, NO_SUCH_NAME = 0x8580, 0x8583
POINTER_TO_QUESTION = 0xC000 | HEADER_SIZE


class NameServer:
    """Answers from `names`, which maps a name to its addresses in order."""

    def __init__(self, names, time_to_live=0):
        self.names = names
        self.time_to_live = time_to_live
        self.query_count = 0
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", 0))
        self.address = format_address(self._socket.getsockname())
        self._held = None
        self._held_kinds = []
        self._changed = threading.Condition()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def hold(self, versions=(4, 6)):
        """Keeps the answers for these IP versions back until release()."""
        with self._changed:
            self._held = []
            self._held_kinds = [RECORD_TYPES[version] for version in versions]

    def wait_for_held_query(self):
        with self._changed:
            assert self._changed.wait_for(lambda: self._held, PATIENCE), "no query came"

    def release(self):
        with self._changed:
            held, self._held = self._held, None
        for answer, asker in held:
            self._socket.sendto(answer, asker)

    def close(self):
        self._socket.sendto(b"stop", self._socket.getsockname())
        self._thread.join()
        self._socket.close()

    def _serve(self):
        while True:
            query, asker = self._socket.recvfrom(512)
            if query == b"stop":
                return
            _, kind, _ = parse_question(query[HEADER_SIZE:])
            with self._changed:
                if self._held is None or kind not in self._held_kinds:
                    self._socket.sendto(self._answer(query), asker)
                else:
                    self._held.append((self._answer(query), asker))
                    self._changed.notify_all()

    def _answer(self, query):
        name, kind, question = parse_question(query[HEADER_SIZE:])
        self.query_count += 1
        addresses = map(ipaddress.ip_address, self.names.get(name, []))
        records = [record(each, self.time_to_live)
                   for each in addresses if RECORD_TYPES[each.version] == kind]
        flags = ANSWER if name in self.names else NO_SUCH_NAME
        header = query[:2] + struct.pack("!5H", flags, 1, len(records), 0, 0)
        return header + question + b"".join(records)


def parse_question(data):
    """The name asked for, the record type, and the question's own bytes."""
    labels, at = [], 0
    while size := data[at]:
        labels.append(data[at + 1:at + 1 + size].decode().lower())
        at += 1 + size
    return ".".join(labels), int.from_bytes(data[at + 1:at + 3], "big"), data[:at + 5]


def record(address, time_to_live):
    internet = 1
    fields = (POINTER_TO_QUESTION, RECORD_TYPES[address.version], internet, time_to_live)
    return struct.pack("!HHHIH", *fields, len(address.packed)) + address.packed
