"""Measures the kernel beside ipykernel, as jupyter_client sees them.

Usage: bench_kernel.py TRACERLAB [OTHER]. The two kernels take turns, and times are medians.
With OTHER, such as an earlier release of TracerLab, that takes the place of ipykernel.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace

import psutil
import zmq
from jupyter_client import BlockingKernelClient, KernelManager

TIMEOUT = 60  # seconds
LAUNCHES = 9
REPEATS = 300


@dataclass(frozen=True)
class Language:
    kernel: str
    setup: str
    function: str
    variable: str
    completion: str
    endless: str
    trivial: str = "x = x + 1"


GO = Language(
    kernel="tracerlab",
    setup="x := 0",
    function="func f{i}(a float64) float64 {{ return a*{i} + 1 }}",
    variable="v{i} := f{j}({i})",
    completion="math.Sq",
    endless='fmt.Println("go")\nfor {\n}',
)
PYTHON = Language(
    kernel="python3",
    setup="import math\nx = 0",
    function="def f{i}(a): return a*{i} + 1",
    variable="v{i} = f{j}({i})",
    completion="math.sq",
    endless='print("go", flush=True)\nwhile True: pass',
)


class Session:
    """A kernel from its launch to its kernel_info_reply, and then ready for requests."""

    def __init__(self, language: Language, retry_ms: int | None = None) -> None:
        self.language = language
        self.manager = KernelManager(kernel_name=language.kernel)
        context = zmq.Context()
        if retry_ms is not None:
            context.setsockopt(zmq.RECONNECT_IVL, retry_ms)
        start = time.perf_counter()
        self.manager.start_kernel(stderr=subprocess.DEVNULL)
        self.client: BlockingKernelClient = self.manager.client(context=context)
        self.client.start_channels()
        self.client.kernel_info(reply=True, timeout=TIMEOUT)
        self.launch = time.perf_counter() - start

    def finish(self, msg_id: str) -> dict:
        """Waits for a request's reply and its idle status."""
        while (reply := self.client.get_shell_msg(timeout=TIMEOUT))["parent_header"][
            "msg_id"
        ] != msg_id:
            pass
        self.await_broadcast(msg_id, lambda m: m["content"].get("execution_state") == "idle")
        return reply["content"]

    def await_broadcast(self, msg_id: str, wanted: Callable[[dict], bool]) -> None:
        while True:
            message = self.client.get_iopub_msg(timeout=TIMEOUT)
            if message["parent_header"].get("msg_id") == msg_id and wanted(message):
                return

    def execute(self, code: str) -> float:
        start = time.perf_counter()
        reply = self.finish(self.client.execute(code))
        if reply["status"] != "ok":
            raise RuntimeError(f"{code}: {reply}")
        return time.perf_counter() - start

    def trivial(self) -> float:
        return self.execute(self.language.trivial)

    def complete(self) -> float:
        start = time.perf_counter()
        if not self.finish(self.client.complete(self.language.completion))["matches"]:
            raise RuntimeError(f"{self.language.completion} has no completion")
        return time.perf_counter() - start

    def interrupt(self) -> float:
        msg_id = self.client.execute(self.language.endless, stop_on_error=False)
        self.await_broadcast(msg_id, lambda m: m["msg_type"] == "stream")
        start = time.perf_counter()
        self.manager.interrupt_kernel()
        self.finish(msg_id)
        return time.perf_counter() - start

    def fill(self) -> None:
        """Runs 500 cells, of which 200 declare a function."""
        for i in range(200):
            self.execute(self.language.function.format(i=i))
        for i in range(300):
            self.execute(self.language.variable.format(i=i, j=i % 200))

    def memory(self) -> float:
        """Returns the resident bytes of all the kernel's processes, shared pages in each."""
        process = psutil.Process(self.manager.provisioner.pid)
        return sum(p.memory_info().rss for p in [process, *process.children(recursive=True)])


@contextmanager
def started(language: Language, retry_ms: int | None = None) -> Iterator[Session]:
    session = Session(language, retry_ms)
    try:
        yield session
    finally:
        session.client.stop_channels()
        session.manager.shutdown_kernel(now=True)


def launch(language: Language, retry_ms: int | None) -> float:
    with started(language, retry_ms) as session:
        return session.launch


def compare(title: str, subjects: list, measure: Callable, repeats: int, unit: str = "ms") -> None:
    rounds = [[measure(subject) for subject in subjects] for _ in range(repeats)]
    scale = {"ms": 1e3, "MB": 1e-6}[unit]
    medians = [statistics.median(column) * scale for column in zip(*rounds, strict=True)]
    print(f"| {title} | " + " | ".join(f"{m:.1f} {unit}" for m in medians) + " |", flush=True)


def measure_all(other: Language, title: str) -> None:
    languages = [GO, other]
    print(f"| | TracerLab | {title} |\n|---|--:|--:|")
    compare("Launch to `kernel_info_reply`", languages, lambda x: launch(x, None), LAUNCHES)
    compare("The same, reconnecting every 2 ms", languages, lambda x: launch(x, 2), LAUNCHES)
    with ExitStack() as stack:
        sessions = [stack.enter_context(started(language)) for language in languages]
        for session in sessions:
            session.client.wait_for_ready(TIMEOUT)
        compare("First cell", sessions, lambda s: s.execute(s.language.setup), 1)
        compare("Idle memory, all processes", sessions, Session.memory, 1, "MB")
        compare("Trivial cell", sessions, Session.trivial, REPEATS)
        compare("First completion", sessions, Session.complete, 1)
        compare("Completion", sessions, Session.complete, 50)
        for session in sessions:
            session.fill()
        compare("Trivial cell after 500 cells", sessions, Session.trivial, REPEATS)
        compare("Completion after 500 cells", sessions, Session.complete, 50)
        compare("Interrupt of an endless loop", sessions, Session.interrupt, 9)


def install(executable: str) -> None:
    subprocess.run([executable, "install"], check=True, stdout=subprocess.DEVNULL)


def main(executable: str, other: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(JUPYTER_DATA_DIR=home, IPYTHONDIR=home)
        if other:
            install(other)
            os.rename(f"{home}/kernels/tracerlab", f"{home}/kernels/other")
        install(executable)
        if other:
            measure_all(replace(GO, kernel="other"), other)
        else:
            measure_all(PYTHON, "ipykernel")


if __name__ == "__main__":
    main(*sys.argv[1:])
