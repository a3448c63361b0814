"""The sections of a run. Each has `measure(setting)`, which returns its Findings."""

from . import connect, cpu, decompress, encoder, incompressible, latency, memory, scale, workers

SECTIONS = {
    "encoder": encoder,
    "cpu": cpu,
    "decompress": decompress,
    "incompressible": incompressible,
    "memory": memory,
    "scale": scale,
    "connect": connect,
    "latency": latency,
    "workers": workers,
}
