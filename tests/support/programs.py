"""Other processes, as a user would start them."""

import os
import re
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import requests

ROOT = Path(__file__).resolve().parents[2]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def run(*command, **options):
    """Run a command that must succeed, and show what it printed if it does not."""
    done = subprocess.run(
        list(map(str, command)), capture_output=True, encoding="utf-8", timeout=1800, **options
    )
    assert done.returncode == 0, f"{command}\n{done.stdout[-3000:]}\n{done.stderr[-3000:]}"
    return done


class Lab:
    """A running JupyterLab."""

    def __init__(self, port, token):
        self.address, self.token = f"http://localhost:{port}", token
        self.session = requests.Session()
        self.session.trust_env = False  # No proxy stands between us and loopback.

    def api(self, path, method="GET", signed=True):
        self.session.cookies.clear()
        params = {"token": self.token} if signed else {}
        return self.session.request(method, f"{self.address}/api/{path}", params=params, timeout=60)

    def stop_kernels(self):
        for session in self.api("sessions").json():
            self.api(f"sessions/{session['id']}", "DELETE")


@contextmanager
def lab(command, scratch, *, cwd=None, env=None):
    """Start `command lab` on a free port, with Jupyter's settings kept in `scratch`."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    config, log = scratch / "jupyter-config", scratch / "lab.log"
    settings = config / "lab/user-settings/@jupyterlab/apputils-extension"
    settings.mkdir(parents=True)
    # JupyterLab would otherwise ask the internet for news, updates and extensions.
    (settings / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')
    (config / "jupyter_server_config.py").write_text(
        "c.LabApp.news_url = None\n"
        "c.LabApp.check_for_updates_class = 'jupyterlab.NeverCheckForUpdate'\n"
        "c.LabApp.extension_manager = 'readonly'\n"
    )
    folders = {"JUPYTER_CONFIG_DIR": config, "JUPYTER_RUNTIME_DIR": scratch / "jupyter-runtime"}
    env = (env or os.environ) | {name: str(folder) for name, folder in folders.items()}
    command = [*map(str, command), "--no-browser", "--port", str(port)]
    with (
        log.open("w") as file,
        subprocess.Popen(command, stdout=file, stderr=file, cwd=cwd, env=env) as server,
    ):
        try:
            deadline = time.monotonic() + 120
            while not (found := re.search(r"localhost:(\d+)\S*token=([0-9a-f]+)", log.read_text())):
                assert server.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.2)
            yield Lab(*found.groups())
        finally:
            server.terminate()
