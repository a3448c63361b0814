"""A rule for many more connections than were measured."""

from findings import Table, figure

CONNECTIONS = (100_000, 1_000_000)
KIB_A_GIB = 1024 * 1024


def sizing_table(figures, name):
    """`figures` are those of a full run, by section; `name` is the contender's."""
    life = figures["memory"][name]
    scale = figures["scale"]
    _, at_most_connections = scale["loads"][name]
    busy_kib = max(life["busy"], at_most_connections["kib"])
    cpu_us = at_most_connections["us"]
    mixed_kib = 0.1 * busy_kib + 0.9 * life["idle"]

    def memory(kib):
        return [f"{figure(kib)} KiB", *(f"{figure(kib * count / KIB_A_GIB)} GiB"
                                        for count in CONNECTIONS)]

    return Table(
        f"**Extrapolated** in a straight line; the most that was measured is "
        f"{scale['connections']:,} connections. CPU is for {scale['feed']}, one message at a time.",
        ["Need", "Measured, each", *(f"{count:,} connections" for count in CONNECTIONS)],
        [["Memory, all busy", *memory(busy_kib)],
         ["Memory, one in ten busy", *memory(mixed_kib)],
         ["Memory, all idle", *memory(life["idle"])],
         ["CPU, a message a second on each", f"{figure(cpu_us)} µs",
          *(f"{figure(cpu_us * count / 1e6)} cores" for count in CONNECTIONS)]])
