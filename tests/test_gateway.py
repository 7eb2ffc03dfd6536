"""`tracerlab serve`, with real JupyterLab and with jupyter_server's own framing code."""

import json
import os
import re
import signal
import subprocess
import urllib.request
from dataclasses import dataclass

import psutil
import pytest
import websocket
from jupyter_client.session import Session
from jupyter_server.services.kernels.connection import base
from playwright.sync_api import expect
from support import SLIDER, TIMEOUT, Lab, live_figure, need_program, new_notebook, wait_for

V1 = "v1.kernel.websocket.jupyter.org"


@dataclass
class Gateway:
    process: subprocess.Popen
    url: str
    token: str

    def connect(self, **options):
        """Starts a kernel, and returns a WebSocket to it."""
        header = {"Authorization": f"token {self.token}"}
        request = urllib.request.Request(f"{self.url}/api/kernels", b"{}", header)
        with urllib.request.urlopen(request, timeout=TIMEOUT) as response:
            url = f"ws{self.url[4:]}/api/kernels/{json.load(response)['id']}/channels"
        return websocket.create_connection(url, TIMEOUT, header=header, **options)


@pytest.fixture
def gateway(tracerlab):
    """A server with a token of its own making, reached as it advises."""
    command = [tracerlab, "serve", "--addr=127.0.0.1:0"]
    env = {**os.environ, "TRACERLAB_TOKEN": ""}
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) as process:
        try:
            advice = "".join(process.stdout.readline() for _ in range(3))
            token, url = re.search(r"TOKEN=(\w{26}) .*--gateway-url=(\S+)", advice).groups()
            yield Gateway(process, url, token)
        finally:
            process.terminate()


@pytest.fixture
def lab(gateway, tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_GATEWAY_AUTH_TOKEN", gateway.token)
    with Lab(tmp_path, f"--gateway-url={gateway.url}") as server:
        yield server


def test_jupyterlab_through_the_gateway(gateway, lab, page):
    need_program("npm")  # which puts ECharts in the cache
    notebook = new_notebook(
        'kept := 7\nfmt.Println("parent", os.Getppid())',
        'plot.New("Far away").Line("a", []float64{0, 1, 2}, []float64{1, 0.5, 0})',
        'fmt.Println("looping")\nfor {\n\ttime.Sleep(time.Millisecond)\n}',
        "kept * 6",
        SLIDER,
    )

    def run(index):
        page.evaluate(f"jupyterapp.shell.currentWidget.content.activeCellIndex = {index}")
        page.evaluate("() => { jupyterapp.commands.execute('notebook:run-cell') }")
        return page.locator(".jp-CodeCell").nth(index).locator(".jp-OutputArea")

    def shows(outputs, text):
        expect(outputs).to_contain_text(text, timeout=TIMEOUT * 1000, ignore_case=True)

    lab.open(page, "far.ipynb", notebook)
    shows(run(0), f"parent {gateway.process.pid}")
    run(1).locator(".tracerlab-figure[data-live] canvas").first.wait_for()
    loop = run(2)
    shows(loop, "looping")
    lab.command(page, "kernelmenu:interrupt")
    shows(loop, "interrupt")
    shows(run(3), "42")
    run(4)
    before = live_figure(page, "r is 1;")
    lab.drag(page, "r", 1.1)
    assert live_figure(page, "r is 100;") != before
    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    shows(run(3), "undefined: kept")
    shows(run(0), "parent")
    shows(run(3), "42")


@pytest.mark.parametrize("framing", ["text", "binary", V1])
def test_framings(gateway, framing):
    session = Session()
    request = session.msg("execute_request", {"code": 'fmt.Print("β<")'})
    socket = gateway.connect(subprotocols=[V1] if framing == V1 else None)
    if framing == V1:
        socket.send_binary(base.serialize_msg_to_ws_v1(request, "shell", session.pack))
    elif framing == "binary":
        whole = {**request, "channel": "shell", "buffers": [b"\xff"]}
        socket.send_binary(base.serialize_binary_message(whole))
    else:
        socket.send(session.pack({**request, "channel": "shell"}).decode())
    seen = {}
    while "execute_reply" not in seen:
        if framing == V1:
            channel, parts = base.deserialize_msg_from_ws_v1(socket.recv())
            header, parent, _, content = map(json.loads, parts)
        else:
            keys = "channel", "header", "parent_header", "content"
            channel, header, parent, content = map(json.loads(socket.recv()).get, keys)
        if parent.get("msg_id") == request["msg_id"]:
            seen[header["msg_type"]] = channel, content
    socket.close()
    assert seen["stream"] == ("iopub", {"name": "stdout", "text": "β<"})
    assert seen["execute_reply"][0] == "shell"


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_no_process_outlives_the_server(gateway, how):
    def running(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    session = Session()
    socket = gateway.connect()
    code = 'exec.Command("sleep", "600").Run()'
    socket.send(session.pack(session.msg("execute_request", {"code": code})).decode())
    server = psutil.Process(gateway.process.pid)
    wait_for(lambda: len(server.children(recursive=True)) == 2, "the cell's child")
    processes = server.children(recursive=True)
    server.send_signal(how)
    wait_for(lambda: not any(map(running, processes)), "their end")
    assert gateway.process.wait(TIMEOUT) == (0 if how == signal.SIGINT else -how)
    socket.shutdown()
