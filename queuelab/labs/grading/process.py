"""Start a kernel in a scratch folder, hold it to its limits, and end it with all that it began."""

import contextlib
import json
import os
import queue
import signal
import subprocess
import sys
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil
from jupyter_client.blocking.client import BlockingKernelClient

START_SECONDS = 120
SEED = 20_240_607

# The debugger and the completer are of no use here, and take a fifth of the start to import.
_BOOT = (
    "import sys; sys.modules.update(debugpy=None, jedi=None); "
    "from queuelab.labs.grading.kernel import main; main({}, {})"
)
# All that is passed on of the instructor's environment: Python needs these to start on Windows.
_INHERITED = ("SYSTEMROOT", "SYSTEMDRIVE", "WINDIR", "COMSPEC", "PATHEXT")


@dataclass(frozen=True)
class Limits:
    timeout: float  # seconds for one cell or one test
    memory: int  # MB for a kernel and its children
    cancelled: threading.Event = field(default_factory=threading.Event)


class Stopped(Exception):
    """The kernel died, or had to be ended. The text says why, in words for a student."""


class Cancelled(Exception):
    """The instructor interrupted the batch."""


class Kernel:
    def __init__(self, home: Path, folder: Path, limits: Limits) -> None:
        self.home, self.limits = home, limits
        self.client: BlockingKernelClient | None = None
        self.family: set[psutil.Process] = set()
        (home / "kernel.json").unlink(missing_ok=True)
        with (home / "start.log").open("wb") as log:
            self.process = psutil.Popen(
                [sys.executable, "-P", "-c", _BOOT.format(os.getpid(), limits.memory)],
                cwd=folder,
                env=_environment(home),
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=log,
                start_new_session=True,
            )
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
            log = (self.home / "start.log").read_text("utf-8", "replace").strip().splitlines()
            detail = f" ({log[-1]})" if log and self.process.poll() is not None else ""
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
            if memory > self.limits.memory * 2**20:
                raise Stopped(f"used more than {self.limits.memory} MB of memory")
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
        if self.limits.cancelled.is_set():
            raise Cancelled
        if self.process.poll() is not None:
            raise Stopped("ended the kernel")

    def _usage(self) -> tuple[float, int, bool]:
        """Return the CPU seconds and the bytes of the kernel's family, and whether any runs."""
        cpu, memory, busy = 0.0, 0, False
        with contextlib.suppress(psutil.Error):
            self.family.update(self.process.children(recursive=True))
        for process in [self.process, *self.family]:
            try:
                with process.oneshot():
                    cpu += sum(process.cpu_times()[:2])
                    memory += process.memory_info().rss
                    busy |= process.status() in (psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP)
            except psutil.Error:
                self.family.discard(process)
        return cpu, memory, busy

    def close(self) -> None:
        self._usage()
        if sys.platform != "win32":
            with contextlib.suppress(OSError):
                os.killpg(self.process.pid, signal.SIGKILL)
        doomed = [self.process, *self.family]
        for _ in range(10):  # a stray may start another while we look
            for process in doomed:
                with contextlib.suppress(psutil.Error):
                    process.kill()
            self.process.wait()
            if not (doomed := self._strays()):
                break
            time.sleep(0.05)
        if self.client is not None:
            self.client.stop_channels()

    def _strays(self) -> list[psutil.Process]:
        """Find descendants that cut themselves loose: their home is still the scratch folder."""
        found = []
        for pid in psutil.pids():
            with contextlib.suppress(psutil.Error, OSError):
                process = psutil.Process(pid)
                if process.create_time() >= self.process.create_time() - 1:
                    if process.environ().get("HOME") == str(self.home):
                        found.append(process)
        return found


def _environment(home: Path) -> dict[str, str]:
    environment = {name: os.environ[name] for name in _INHERITED if name in os.environ}
    for name in ("HOME", "USERPROFILE", "APPDATA", "LOCALAPPDATA", "TMPDIR", "TEMP", "TMP"):
        environment[name] = str(home)
    for library in ("OMP", "OPENBLAS", "MKL"):
        environment[f"{library}_NUM_THREADS"] = "1"
    programs = [Path(sys.executable).parent, Path(sys.prefix, "Library", "bin")]  # conda's DLLs
    return environment | {
        "PATH": os.pathsep.join([*map(str, programs), os.defpath]),
        "PYTHONPATH": os.pathsep.join(os.path.abspath(entry) for entry in sys.path),
        "PYTHONHASHSEED": "0",
        "PYTHONUTF8": "1",
        "MPLCONFIGDIR": str(home / "matplotlib"),
        "QUEUELAB_SEED": str(SEED),
    }
