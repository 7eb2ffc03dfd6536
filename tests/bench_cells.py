"""Measures loops in TracerLab beside their twins in this Python, and compiled.

Usage: bench_cells.py TRACERLAB PATH... Each PATH is a Go program with a twin NAME.py beside it, or
a folder of such pairs. A program runs whole, and cut into cells, and must print what it prints
compiled. Times are the CPU seconds of all processes from launch to exit, the least of some turns.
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


def measure(tracerlab: str, program: Path, scratch: Path) -> None:
    compiled, cells = scratch / "compiled", scratch / "cells.go"
    subprocess.run(["go", "build", "-o", compiled, program], check=True)
    cells.write_text(as_cells(program.read_text()))
    commands = [
        [sys.executable, program.with_suffix(".py")],
        [compiled],
        [tracerlab, "run", program],
        [tracerlab, "run", cells],
    ]
    turns = [[run(command) for command in commands] for _ in range(TURNS)]
    outputs = {output for turn in turns for _, output in turn[1:]}
    if len(outputs) != 1:
        sys.exit(f"{program} does not print what it prints compiled: {outputs}")
    python, go, whole, cut = (min(column)[0] for column in zip(*turns, strict=True))
    times = " | ".join(f"{seconds:.3f}" for seconds in (go, python, whole, cut))
    print(f"| {program.stem} | {times} | {python / whole:.1f} | {python / cut:.1f} |", flush=True)


def main(tracerlab: str, paths: list[Path]) -> None:
    print("| Loop | Compiled | Python | Program | Cells | Gain as a program | Gain in cells |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        for path in paths:
            for program in sorted(path.glob("*.go")) if path.is_dir() else [path]:
                measure(tracerlab, program, Path(scratch))


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(sys.argv[1], [Path(path) for path in sys.argv[2:]])
