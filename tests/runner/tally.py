"""What became of some test cases."""

from collections import defaultdict
from dataclasses import dataclass, field

# One reason may skip hundreds of parametrized cases.
NAMES_FOR_A_REASON = 3


@dataclass
class Tally:
    passed: int = 0
    failed: list = field(default_factory=list)  # names
    skipped: list = field(default_factory=list)  # pairs of name and reason

    def add(self, other):
        self.passed += other.passed
        self.failed += other.failed
        self.skipped += other.skipped

    def counts(self):
        skipped = f", {len(self.skipped)} skipped" if self.skipped else ""
        return f"{self.passed} passed, {len(self.failed)} failed{skipped}"

    def report(self):
        """What was skipped and why, what failed, and the counts as the last line."""
        by_reason = defaultdict(list)
        for name, reason in self.skipped:
            by_reason[reason].append(name)
        lines = [""]
        for reason, names in by_reason.items():
            lines.append(f"Skipped {len(names)}: {reason}")
            lines += [f"    {name}" for name in names[:NAMES_FOR_A_REASON]]
            if len(names) > NAMES_FOR_A_REASON:
                lines.append(f"    and {len(names) - NAMES_FOR_A_REASON} more")
        lines += [f"Failed: {name}" for name in self.failed]
        return "\n".join([*lines, self.counts()])
