"""The instructors' steps for JupyterHub with nbgitpuller, on a hub that listens on loopback."""

import contextlib
import getpass
import json
import os
import secrets
import socket
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlencode

import browser
import psutil
import pytest

from queuelab.course.saving import WIDGET_VIEW

pytestmark = [pytest.mark.browser, pytest.mark.all_lessons]
PASSWORD = secrets.token_hex(16)
LESSON = "class/lessons/00_start_here.ipynb"


def free_ports(n):
    with contextlib.ExitStack() as stack:
        probes = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(n)]
        return [probe.getsockname()[1] for probe in probes]


@contextlib.contextmanager
def hub(scratch):
    proxy = browser.npm_install("configurable-http-proxy@5.3.0", scratch / "proxy") / ".bin"
    public, inner, api = (f"http://127.0.0.1:{port}" for port in free_ports(3))
    settings = {
        "JupyterHub": {
            "bind_url": public,
            "hub_bind_url": inner,
            "authenticator_class": "shared-password",
            "spawner_class": "simple",
        },
        "ConfigurableHTTPProxy": {"api_url": api},
        "Authenticator": {"allow_all": True},
        "SharedPasswordAuthenticator": {"user_password": PASSWORD},
        "SimpleLocalProcessSpawner": {"home_dir_template": str(scratch / "home")},
        "Spawner": {
            "ip": "127.0.0.1",
            "args": ["--allow-root"],
            "env_keep": ["PATH", "PYTHONPATH"],
            "http_timeout": 120,
        },
    }
    (config := scratch / "home/.jupyter").mkdir(parents=True)
    exposed = json.dumps({"LabApp": {"expose_app_in_browser": True}})
    (config / "jupyter_server_config.json").write_text(exposed, encoding="utf-8")
    (scratch / "hub.json").write_text(json.dumps(settings), encoding="utf-8")
    path = os.pathsep.join([str(Path(sys.executable).parent), str(proxy), os.environ["PATH"]])
    with open(scratch / "hub.log", "wb") as log:
        command = [sys.executable, "-m", "jupyterhub", "-f", "hub.json"]
        server = psutil.Popen(
            command, cwd=scratch, env=os.environ | {"PATH": path}, stdout=log, stderr=log
        )
    try:
        browser.wait_for_server(f"{public}/hub/api", server, scratch / "hub.log")
        yield public
    finally:
        browser.stop(server)


@pytest.mark.skipif(os.name != "posix", reason="JupyterHub needs Linux or macOS")
def test_a_link_pulls_the_course_and_its_sliders_move_and_save(tmp_path):
    def run(*command, where=tmp_path / "class"):
        subprocess.run(command, cwd=where, check=True, capture_output=True)

    run(sys.executable, "-m", "queuelab", "start", "class", "--no-launch", where=tmp_path)
    run("git", "init", "-b", "main")
    run("git", "add", ".")
    run(
        "git", "-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "Course"
    )
    link = {
        "repo": (tmp_path / "class").as_uri(),
        "branch": "main",
        "urlpath": f"lab/tree/{LESSON}",
    }
    with hub(tmp_path) as url, browser.chromium() as page:
        page.goto(f"{url}/hub/user-redirect/git-pull?{urlencode(link)}")
        page.get_by_label("Username").fill(getpass.getuser())
        page.get_by_label("Password").fill(PASSWORD)
        page.get_by_role("button", name="Sign in").click()
        page.wait_for_url(f"**/{LESSON}*")
        browser.wait_for_kernel(page)
        browser.command(page, "notebook:run-all-cells")
        browser.expect_pictures(page, "00", live=True)
        browser.move_each_slider(page)
        browser.command(page, "docmanager:save")
        browser.command(page, "deck:start")
        page.wait_for_selector(browser.SLIDE)
    saved = (tmp_path / "home" / LESSON).read_text(encoding="utf-8")
    assert "image/png" in saved and WIDGET_VIEW not in saved
    assert saved != (tmp_path / LESSON).read_text(encoding="utf-8")
