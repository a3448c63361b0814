"""What all sections of a run share, and the turns in which contenders are measured."""

import os
import resource
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from contenders import Lineup
from errors import BenchError
from progress import Progress
from rig import SPARE_CONNECTIONS, Rig
from streams import Corpus

# For listeners, logs and pollers, and for what a proxy holds in reserve.
SPARE_DESCRIPTORS = 200
SLOW_CONTENDER_REPEATS = 2


def connections_possible():
    """Raises the descriptor limit, which children inherit, as far as it goes."""
    _, limit = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (limit, limit))
    possible = (limit - SPARE_DESCRIPTORS) // 2 - SPARE_CONNECTIONS
    if possible < 100:
        raise BenchError(f"a limit of {limit} open files is too low; raise `ulimit -Hn`")
    return possible


def divide_cpus():
    """The proxy's core, and the driver's: the others, if there are any."""
    *others, last = sorted(os.sched_getaffinity(0))
    return {last}, set(others or [last])


@dataclass(frozen=True)
class Setting:
    lineup: Lineup
    corpus: Corpus
    tools: Path
    results: Path
    progress: Progress
    proxy_cpus: set
    driver_cpus: set
    most_connections: int
    quick: bool

    @property
    def connections(self):
        return min(100 if self.quick else 500, self.most_connections)

    @property
    def repeats(self):
        return 3 if self.quick else 5

    @contextmanager
    def rigs(self, contenders, stream, flow="add", connections=None):
        """A running rig for each contender."""
        with ExitStack() as stack:
            yield [
                stack.enter_context(
                    Rig(self, contender, stream, flow, connections or self.connections))
                for contender in contenders
            ]

    def take_turns(self, rigs, measure, repeats=None):
        """Returns a list of samples for each rig. Taking turns spreads drift over all of them."""
        samples = {rig: [] for rig in rigs}
        repeats = repeats or self.repeats
        for repeat in range(repeats):
            for rig in rigs:
                if repeat < SLOW_CONTENDER_REPEATS or not (rig.contender and rig.contender.slow):
                    self.progress.step(f"turn {repeat + 1} of {repeats}: {rig.name}")
                    samples[rig].append(measure(rig))
        return samples
