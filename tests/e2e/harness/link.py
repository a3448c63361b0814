"""Two proxies on the sample configurations for the ends of a link, before a scripted server."""

from harness.proxy import CHECKOUT
from harness.rig import Rig
from harness.samples import readdressed
from harness.service import reload
from harness.wire import Listener


class End:
    """One of the proxies, in a folder of its own."""

    def __init__(self, launch, folder, addresses, dictionary, lines):
        self._sample = readdressed((CHECKOUT / f"conf/link-{folder.name}.ini").read_text(),
                                   addresses) + "\n".join(["workers = 1", *lines, ""])
        self._folder = folder
        folder.mkdir()
        self._write(dictionary)
        self.proxy = launch("-c", folder / "end.ini")

    def reload_with(self, *dictionaries):
        """Returns the log's verdict."""
        self._write(*dictionaries)
        return reload(self.proxy)

    def _write(self, *dictionaries):
        names = [f"{number}.dict" for number in range(len(dictionaries))]
        for name, contents in zip(names, dictionaries):
            (self._folder / name).write_bytes(contents)
        (self._folder / "end.ini").write_text(self._sample.replace("link.dict", ", ".join(names)))


class Link(Rig):
    """`near_lines` and `far_lines` are added to the samples."""

    def __init__(self, launch, closing, folder, dictionary, near_lines=(), far_lines=()):
        upstream = closing(Listener())
        self.far = End(launch, folder / "far",
                       {":8443": "127.0.0.1:0", "ws://127.0.0.1:9000": upstream.url},
                       dictionary, far_lines)
        self.near = End(launch, folder / "near",
                        {":8080": "127.0.0.1:0", "far.example.com:8443": self.far.proxy.address},
                        dictionary, near_lines)
        super().__init__(self.near.proxy, upstream, closing)


def dictionary_from(messages, size=32 * 1024):
    """A raw dictionary of messages picked at even steps."""
    step = max(1, sum(len(message.payload) for message in messages) // size)
    return b"".join(message.payload[:size // 8] for message in messages[::step])
