"""The sections of a run. Each has `measure(setting)`, which returns its Findings."""

from . import (
    brotli, connect, cpu, decompress, dictionaries, encoder, incompressible, latency, memory,
    scale, tls, workers,
)

SECTIONS = {
    "encoder": encoder,
    "brotli": brotli,
    "dictionaries": dictionaries,
    "cpu": cpu,
    "decompress": decompress,
    "incompressible": incompressible,
    "tls": tls,
    "memory": memory,
    "scale": scale,
    "connect": connect,
    "latency": latency,
    "workers": workers,
}
