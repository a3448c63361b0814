"""Resident memory over the life of a connection: open, a few messages, busy, idle, woken."""

import time

from findings import Findings, Table, at_most, figure, percent

IDLE_RELEASE = ("--idle-release", "1s")
# Long enough for a proxy that looks for idle connections only once in each release time.
IDLE_SECONDS = 3
SHORT_CONVERSATION = 4
# Four windows, so that a history that slides through a larger buffer has touched all of it.
BUSY_BYTES = 128 * 1024
# A woken connection that had lost its history would compress as a new one does.
WOKEN_AGAINST_NEW_MAX = 0.8

STAGES = {"open": "No message yet", "short": f"After {SHORT_CONVERSATION} messages",
          "busy": "Busy", "idle": "Idle"}
SIZES = {"first_wire": "First of a connection", "busy_wire": "While busy",
         "woken_wire": "First after idling"}


def _kib(value):
    return f"{figure(value)} KiB"


def _until_busy(rig):
    rig.open()
    life = {"open": rig.kib_a_connection(), "first_wire": rig.rounds(1, 1).wire_share}
    rig.rounds(SHORT_CONVERSATION - 1, 1)
    life["short"] = rig.kib_a_connection()
    if rig.contender.slow:
        rig.fill()  # one window only, which can but flatter it
    else:
        rig.fill(BUSY_BYTES)
    life["busy_wire"] = rig.rounds(1, 1).wire_share
    life["busy"] = rig.kib_a_connection()
    return life


def _live_through(setting, rigs):
    lives = {rig: _until_busy(rig) for rig in rigs}
    setting.progress.step("idling")
    time.sleep(IDLE_SECONDS)
    for rig, life in lives.items():
        life["idle"] = rig.kib_a_connection()
        life["woken_wire"] = rig.rounds(1, 1).wire_share
    return {rig.name: life for rig, life in lives.items()}


def _tables(setting, feed, lives, compressors):
    return [
        Table(f"Resident KiB a connection: {feed.name}, {setting.connections} connections.",
              ["Proxy", *STAGES.values()],
              [[name, *(figure(life[stage]) for stage in STAGES)] for name, life in lives.items()]),
        Table("Size of a message on the same connections, as a share of the plain frame.",
              ["Proxy", *SIZES.values()],
              [[each.name, *(percent(lives[each.name][size]) for size in SIZES)]
               for each in compressors]),
    ]


def measure(setting):
    setting.progress.task("memory: new, busy and idle connections")
    lineup = setting.lineup
    feed = setting.corpus.feeds[-1]
    fast = lineup.fast.with_options(*IDLE_RELEASE)
    compressors = [
        fast,
        lineup.level_6.with_options(*IDLE_RELEASE),
        fast.with_options("--context-takeover", "off", name="wspress fast, no takeover"),
    ]
    receiver = fast.with_options(name="wspress, client to server")
    with setting.rigs([lineup.nginx, *lineup.others, *compressors], feed) as sending, \
            setting.rigs([receiver], feed, "up") as receiving:
        lives = _live_through(setting, sending + receiving)

    life = lives[fast.name]
    targets = [
        at_most("Memory a busy connection", life["busy"], 64, _kib),
        at_most("Memory an idle connection", life["idle"], 8, _kib),
        at_most("First message after idling: size against a new connection's",
                life["woken_wire"] / life["first_wire"], WOKEN_AGAINST_NEW_MAX),
    ]
    return Findings(_tables(setting, feed, lives, compressors), targets, lives)
