"""Measures loops in TracerLab beside their twins in this Python, and compiled.

Usage: bench_cells.py TRACERLAB PATH... Each PATH is a Go program with a twin NAME.py beside it, or
a folder of such pairs. A program runs whole, and cut into cells, and must print what it prints
compiled. Times are the CPU seconds of all processes, the least of some turns. The first row is for
an empty program, and is taken off the others, since in a notebook the launch is long past.
"""

import re
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

TURNS = 3


def as_cells(program: str) -> str:
    """Gives each declaration, and each statement of main, a cell. The program must be gofmt's."""
    declarations, body = program.split("package main\n")[1].split("func main() {\n")
    statements = re.sub(r"(?m)^\t", "", body.removesuffix("}\n"))
    return re.sub(r"(?m)^(?=\w)(?!case |default:)", "// %%\n", declarations + statements).lstrip()


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(command: list) -> tuple[float, str]:
    before = cpu_seconds()
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    return cpu_seconds() - before, output


def measure(tracerlab: str, program: Path, scratch: Path) -> list[float]:
    """Returns the times compiled, in Python, as a program and in cells."""
    compiled, cells = scratch / "compiled", scratch / "cells.go"
    subprocess.run(["go", "build", "-o", compiled, program], check=True)
    cells.write_text(as_cells(program.read_text()))
    commands = [
        [compiled],
        [sys.executable, program.with_suffix(".py")],
        [tracerlab, "run", program],
        [tracerlab, "run", cells],
    ]
    turns = [[run(command) for command in commands] for _ in range(TURNS)]
    outputs = {output for go, _, *ours in turns for _, output in (go, *ours)}
    if len(outputs) != 1:
        sys.exit(f"{program} does not print what it prints compiled: {outputs}")
    return [min(column)[0] for column in zip(*turns, strict=True)]


def print_row(name: str, times: list[float], *gains: str) -> None:
    print("|", " | ".join([name, *(f"{t:.3f}" for t in times), *gains]), "|", flush=True)


def main(tracerlab: str, paths: list[Path]) -> None:
    print("| Loop | Compiled | Python | Program | Cells | Gain as a program | Gain in cells |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        scratch, empty = Path(folder), Path(folder, "empty.go")
        empty.write_text("package main\n\nfunc main() {\n\t_ = 0\n}\n")
        empty.with_suffix(".py").touch()
        launch = measure(tracerlab, empty, scratch)
        print_row("Launch", launch, "", "")
        for path in paths:
            for program in sorted(path.glob("*.go")) if path.is_dir() else [path]:
                whole = measure(tracerlab, program, scratch)
                times = [t - start for t, start in zip(whole, launch, strict=True)]
                print_row(program.stem, times, *(f"{times[1] / t:.1f}" for t in times[2:]))


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(sys.argv[1], [Path(path) for path in sys.argv[2:]])
