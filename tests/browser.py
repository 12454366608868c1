"""Start a queuelab command that serves JupyterLab, and drive it in headless Chromium."""

import contextlib
import json
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request

import psutil
import pytest
from playwright.sync_api import sync_playwright

PATIENCE = 120_000  # ms; only a failure waits this long
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def find_chromium():
    names = [os.environ.get("QUEUELAB_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    found = next(filter(None, map(shutil.which, filter(None, names))), None)
    if found is None:
        reason = "no Chromium: put it on PATH, or name it in QUEUELAB_CHROMIUM"
        (pytest.fail if os.environ.get("QUEUELAB_REQUIRE_BROWSER") else pytest.skip)(reason)
    return found


@contextlib.contextmanager
def chromium(width=1280, height=900):
    """A page that can reach no other machine. What it asked for is listed in `page.outside`."""
    executable = find_chromium()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=QUIET)
        page = browser.new_page(viewport={"width": width, "height": height})
        page.set_default_timeout(PATIENCE)
        page.outside = []

        def refuse(route):
            page.outside.append(route.request.url)
            route.abort()

        page.route(re.compile(r"https?://(?!127\.0\.0\.1:)"), refuse)
        try:
            yield page
        finally:
            browser.close()


@contextlib.contextmanager
def serving(scratch, *command):
    """Run `queuelab COMMAND` in `scratch`, and yield the address to open."""
    find_chromium()
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token, config = secrets.token_hex(16), scratch / "jupyter"
    config.mkdir(exist_ok=True)
    settings = {
        "ServerApp": {"ip": "127.0.0.1", "port": port, "port_retries": 0, "open_browser": False},
        "LabApp": {"open_browser": False, "expose_app_in_browser": True},
        "IdentityProvider": {"token": token},
    }
    (config / "jupyter_server_config.json").write_text(json.dumps(settings), encoding="utf-8")
    environment = os.environ | {"JUPYTER_CONFIG_DIR": str(config), "JUPYTER_DATA_DIR": str(config)}
    with open(scratch / "server.log", "wb") as log:
        server = psutil.Popen(
            [sys.executable, "-m", "queuelab", *command],
            cwd=scratch,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )
    try:
        _wait_for(f"http://127.0.0.1:{port}/api", server, scratch / "server.log")
        yield f"http://127.0.0.1:{port}/?token={token}"
    finally:
        with contextlib.suppress(psutil.NoSuchProcess):
            for process in [*server.children(recursive=True), server]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.kill()
        server.wait()


def _wait_for(url, server, log):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    deadline = time.monotonic() + PATIENCE / 1000
    while server.poll() is None and time.monotonic() < deadline:
        with contextlib.suppress(OSError), opener.open(url, timeout=5):
            return
        time.sleep(0.2)
    pytest.fail(f"JupyterLab did not start:\n{log.read_text(encoding='utf-8', errors='replace')}")


def command(page, name, **arguments):
    """Do what a menu item does, and wait until it is done."""
    page.evaluate(
        "async ([name, args]) => { await jupyterapp.commands.execute(name, args); }",
        [name, arguments],
    )


def wait_for_kernel(page):
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
    )


def open_notebook(page, path):
    command(page, "application:close-all")
    command(page, "docmanager:open", path=path)
    wait_for_kernel(page)
