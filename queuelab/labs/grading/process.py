"""Talk to one kernel, hold it to its limits, and end it with all that it began."""

import contextlib
import json
import os
import queue
import signal
import sys
import time
from pathlib import Path
from typing import Any

import psutil
from jupyter_client.blocking.client import BlockingKernelClient

from .launcher import FORK, Launcher, last_words

START_SECONDS = 120


class Stopped(Exception):
    """The kernel died, or had to be ended. The text says why, in words for a student."""


class Cancelled(Exception):
    """The instructor interrupted the batch."""


class Kernel:
    def __init__(self, home: Path, folder: Path, launcher: Launcher) -> None:
        self.home, self.launcher = home, launcher
        self.client: BlockingKernelClient | None = None
        self.family: set[psutil.Process] = set()
        (home / "kernel.json").unlink(missing_ok=True)
        self.surveyed = 0.0
        self.older = set(psutil.pids())
        self.process = launcher.launch(home, folder)
        try:
            self._connect()
        except BaseException:
            self.close()
            raise

    def _connect(self) -> None:
        deadline = time.monotonic() + START_SECONDS
        try:
            while self.client is None:
                self._check_alive()
                if time.monotonic() > deadline:
                    raise Stopped(f"took more than {START_SECONDS} s")
                try:
                    settings = json.loads((self.home / "kernel.json").read_bytes())
                except (OSError, ValueError):
                    time.sleep(0.02)
                    continue
                self.client = BlockingKernelClient()
                self.client.load_connection_info(settings)
                self.client.start_channels(iopub=False, stdin=False, hb=False, control=False)
            nothing = {"test": False, "seed": 0, "name": "", "text": "", "statements": []}
            self.ask(nothing, START_SECONDS)
        except Stopped as reason:
            detail = "" if _is_alive(self.process) else last_words(self.home)
            raise OSError(f"A kernel did not start: it {reason}{detail}.") from None

    def ask(self, order: dict[str, Any], seconds: float) -> dict[str, Any]:
        """Send an order and wait for its report. After Stopped, the kernel must be closed."""
        assert self.client is not None
        (self.home / "progress").write_bytes(b"")
        self.client.execute(json.dumps(order), silent=True, allow_stdin=False)
        began = then = time.monotonic()
        cpu_before, asleep = self._usage()[0], 0.0
        while True:
            try:
                reply = self.client.shell_channel.get_msg(timeout=0.1)
            except queue.Empty:
                reply = None
            cpu, memory, busy = self._usage()
            if memory > self.launcher.memory * 2**20:
                raise Stopped(f"used more than {self.launcher.memory} MB of memory")
            if reply:
                if "report" not in reply["content"]:
                    raise Stopped("broke the kernel")
                return dict(reply["content"]["report"])
            self._check_alive()
            # Time spent queueing for a core is not charged, so a busy machine costs no marks.
            now = time.monotonic()
            asleep, then = asleep + (0 if busy else now - then), now
            if max(cpu - cpu_before, asleep, (now - began) / 5) > seconds:
                raise Stopped(f"ran for more than {seconds:g} s")

    def statement_reached(self) -> int | None:
        try:
            return int((self.home / "progress").read_bytes())
        except (OSError, ValueError):
            return None

    def _check_alive(self) -> None:
        if self.launcher.cancelled.is_set():
            raise Cancelled
        if not _is_alive(self.process):
            raise Stopped("ended the kernel")

    def _usage(self) -> tuple[float, int, bool]:
        """Return the CPU seconds and the bytes of the kernel's family, and whether any runs."""
        cpu, memory, busy = 0.0, 0, False
        if time.monotonic() > self.surveyed + 0.5:
            self._survey()
        for process in [self.process, *self.family]:
            try:
                with process.oneshot():
                    cpu += sum(process.cpu_times()[:2])
                    if FORK and process is not self.process:  # a fork shares most of its pages
                        memory += process.memory_full_info().uss
                    else:
                        memory += process.memory_info().rss
                    busy |= process.status() in (psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP)
            except psutil.Error:
                self.family.discard(process)
        return cpu, memory, busy

    def _survey(self) -> None:
        self.surveyed = time.monotonic()
        with contextlib.suppress(psutil.Error):
            self.family.update(self.process.children(recursive=True))

    def close(self) -> None:
        self._survey()
        if sys.platform != "win32":
            with contextlib.suppress(OSError):
                os.killpg(self.process.pid, signal.SIGKILL)
        doomed = [self.process, *self.family]
        deadline = time.monotonic() + 10
        while doomed and time.monotonic() < deadline:  # a stray may start another as we look
            for process in doomed:
                with contextlib.suppress(psutil.Error):
                    process.kill()
            time.sleep(0.02)
            doomed = list(filter(_is_alive, doomed)) or self._strays()
        if isinstance(self.process, psutil.Popen):
            self.process.poll()  # reaps it
        if self.client is not None:
            self.client.stop_channels()

    def _strays(self) -> list[psutil.Process]:
        """Find descendants that cut themselves loose from the kernel and from its group.

        A new program inherits the kernel's home, and a bare fork its open progress file.
        """
        found, progress = [], str((self.home / "progress").resolve())
        for pid in set(psutil.pids()) - self.older:
            with contextlib.suppress(psutil.Error, OSError):
                process = psutil.Process(pid)
                if process.environ().get("HOME") == str(self.home) or (
                    FORK and progress in [file.path for file in process.open_files()]
                ):
                    found.append(process)
        return found


def _is_alive(process: psutil.Process) -> bool:
    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return False
