"""The one kind of failure that is shown without a traceback."""


class BenchError(Exception):
    """A run cannot go on. The text names the cause."""
