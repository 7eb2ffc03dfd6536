"""A Jupyter client and a JupyterLab server, in the form that the tests need."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import nbformat
import psutil
import pytest
from jupyter_client import KernelManager

ROOT = Path(__file__).resolve().parent.parent
TIMEOUT = 120  # seconds; only a test that fails waits so long

# The first-order curve under a slider. Its title, and so the text of its still, tells the value.
SLIDER = """display.Interact(func(r float64) *plot.Figure {
    gas := lattice.Gas{Lattice: lattice.Square(), TracerRate: 1, CrowderRate: r}
    return plot.New(fmt.Sprintf("r is %v;", r)).Curve("f", 0, 0.99, func(c float64) float64 {
        gas.Concentration = c
        return must(theory.FirstOrder(gas))
    })
}, display.LogSlider("r", 0.01, 100, 1))"""


def live_figure(page, title):
    """Waits for the chart with that title under some controls, and returns its pixels."""
    figure = page.locator(f'.widget-output .tracerlab-figure[data-live]:has(img[alt*="{title}"])')
    return figure.locator("canvas").first.evaluate("canvas => canvas.toDataURL()")


def need_program(*names):
    """Returns the first of these programs on PATH. With none the test skips, or fails in CI."""
    for name in names:
        if path := shutil.which(name):
            return path
    give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
    return give_up(f"{names[0]} is not on PATH")


def wait_for(condition, what):
    """Returns the first true value of condition()."""
    deadline = time.monotonic() + TIMEOUT
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return value


def wait_for_jupyter(process, runtime):
    """Returns the description that a Jupyter server writes into runtime, once it listens."""

    def description():
        assert process.poll() is None, "JupyterLab has exited"
        # The page that opens the server is written after the description, but before it listens.
        if not any(runtime.glob("jpserver-*-open.html")):
            return None
        server = json.loads(next(runtime.glob("jpserver-*.json")).read_text())
        with socket.socket() as probe:
            return server if probe.connect_ex(("127.0.0.1", server["port"])) == 0 else None

    return wait_for(description, "JupyterLab")


def new_notebook(*sources):
    spec = {"name": "tracerlab", "display_name": "Go (TracerLab)", "language": "go"}
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    return nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": spec})


@dataclass
class Result:
    """The reply to a request, and what was broadcast between its busy and idle."""

    reply: dict
    messages: list

    def of(self, msg_type):
        return [m["content"] for m in self.messages if m["msg_type"] == msg_type]

    @property
    def types(self):
        return [m["msg_type"] for m in self.messages if m["msg_type"] != "execute_input"]

    @property
    def stdout(self):
        return "".join(c["text"] for c in self.of("stream") if c["name"] == "stdout")

    @property
    def stderr(self):
        return "".join(c["text"] for c in self.of("stream") if c["name"] == "stderr")

    @property
    def value(self):
        assert self.reply["status"] == "ok", self.reply
        (result,) = self.of("execute_result")
        return result["data"]["text/plain"]

    @property
    def error(self):
        assert self.reply["status"] == "error", self.reply
        return "\n".join(self.reply["traceback"])


class Kernel:
    """A running kernel with a client. Keyword arguments go to KernelManager."""

    def __init__(self, cwd, **options):
        self.cwd = Path(cwd)
        self.manager = KernelManager(kernel_name="tracerlab", **options)
        self.manager.start_kernel(cwd=str(cwd))
        self.client = self.manager.client()
        self.client.start_channels()
        assert self.client.get_iopub_msg(timeout=TIMEOUT)["msg_type"] == "iopub_welcome"

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.stop_channels()
        self.manager.shutdown_kernel()

    @property
    def process(self):
        return psutil.Process(self.manager.provisioner.pid)

    def run(self, code, **options):
        return self.collect(self.client.execute(code, **options))

    def send(self, msg_type, content, channel="shell", metadata=None):
        message = self.client.session.msg(msg_type, content, metadata=metadata)
        getattr(self.client, f"{channel}_channel").send(message)
        return message["header"]["msg_id"]

    def request(self, msg_type, content, channel="shell", metadata=None):
        return self.collect(self.send(msg_type, content, channel, metadata), channel)

    def broadcasts(self, msg_id):
        """Yields what a request causes on IOPub, until its idle."""
        while True:
            message = self.client.get_iopub_msg(timeout=TIMEOUT)
            if message["parent_header"].get("msg_id") != msg_id:
                continue
            if message["msg_type"] != "status":
                yield message
            elif message["content"]["execution_state"] == "idle":
                return

    def collect(self, msg_id, channel="shell"):
        messages = list(self.broadcasts(msg_id))
        reply = getattr(self.client, f"get_{channel}_msg")(timeout=TIMEOUT)
        assert reply["parent_header"]["msg_id"] == msg_id
        return Result(reply["content"], messages)

    def start(self, code):
        """Sends a cell, and returns its id once it has printed something."""
        msg_id = self.client.execute(code)
        assert any(m["msg_type"] == "stream" for m in self.broadcasts(msg_id))
        return msg_id


class Lab:
    """JupyterLab serving a folder. Further arguments go to its command line."""

    def __init__(self, root, *arguments):
        self.root = Path(root)
        token = secrets.token_hex(16)
        runtime = self.root / ".runtime"
        settings = self.root / ".settings"
        tracker = settings / "@jupyterlab" / "notebook-extension" / "tracker.jupyterlab-settings"
        tracker.parent.mkdir(parents=True)
        tracker.write_text('{"windowingMode": "none"}')  # every cell is in the page
        command = [
            *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"),
            *("--ip=127.0.0.1", "--port=0", f"--IdentityProvider.token={token}"),
            *("--LabApp.expose_app_in_browser=True", "--LabApp.news_url=None"),
            "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
            *("--LabApp.extension_manager=readonly", f"--LabApp.user_settings_dir={settings}"),
            *arguments,
        ]
        environment = {**os.environ, "JUPYTER_RUNTIME_DIR": str(runtime)}
        self.process = subprocess.Popen(command, cwd=self.root, env=environment)

        self.url, self.token = wait_for_jupyter(self.process, runtime)["url"], token

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait(TIMEOUT)

    def open(self, page, name, notebook=None):
        """Opens a notebook, first writing it if one is given, and waits for its kernel."""
        if notebook is not None:
            nbformat.write(notebook, self.root / name)
        workspace = secrets.token_hex(4)
        page.goto(f"{self.url}lab/workspaces/{workspace}/tree/{name}?token={self.token}")
        page.wait_for_function(
            """() => window.jupyterapp?.shell.currentWidget?.sessionContext
                ?.session?.kernel?.status === "idle"
                && !document.querySelector("#jupyterlab-splash")"""
        )

    @staticmethod
    def drag(page, name, share):
        """Drags the slider of that name, with the mouse, to a share of its track."""
        slider = page.locator(".widget-slider", has=page.get_by_text(name, exact=True))
        slider.locator(".noUi-handle").hover()
        track = slider.locator(".noUi-base").bounding_box()
        page.mouse.down()
        page.mouse.move(track["x"] + share * track["width"], track["y"], steps=5)
        page.mouse.up()

    @staticmethod
    def command(page, name):
        """Runs one of JupyterLab's commands, such as notebook:run-all-cells, to its end."""
        page.evaluate("async name => { await window.jupyterapp.commands.execute(name) }", name)
