#!/usr/bin/env python3
"""Times the LONG LONG programs of this folder under a68llvm and under Algol 68 Genie.

Usage: bench/long/compare.py [COMPILER]

Each figure is the least processor time of a few whole runs. The two outputs must agree.
"""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

# How often each program repeats its work, so that Genie's start-up does not count for much.
ROUNDS = {"pi": 100, "pi-agm": 100, "pi-spigot": 1, "factorial": 1}
RUNS = 3


def main() -> int:
    compiler = sys.argv[1] if len(sys.argv) > 1 else "a68llvm"
    print(f"{'program':<12}{'a68g':>10}{'a68llvm':>10}{'speed-up':>10}")
    with tempfile.TemporaryDirectory() as folder:
        for name, rounds in ROUNDS.items():
            source = Path(__file__).resolve().with_name(f"{name}.a68")
            executable = Path(folder, name)
            subprocess.run([compiler, "build", source, "-o", executable], check=True)
            genie, expected = measure(["a68g", "--quiet", str(source)], rounds, folder)
            ours, output = measure([str(executable)], rounds, folder)
            if output != expected:
                print(f"{name}: the outputs differ", file=sys.stderr)
                return 1
            print(f"{name:<12}{genie:>9.3f}s{ours:>9.3f}s{genie / ours:>9.1f}x")
    return 0


def measure(command: list[str], rounds: int, folder: str) -> tuple[float, str]:
    """The least time of the command, and its output."""
    times = []
    for _ in range(RUNS):
        start = time_of_children()
        output = subprocess.check_output(command, input=f"{rounds}\n", cwd=folder, text=True)
        times.append(time_of_children() - start)
    return min(times), output


def time_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


if __name__ == "__main__":
    sys.exit(main())
