"""Record a trace from a real server with one worker, on this machine.

    python record_server_trace.py my_trace.csv

A client process sends requests over the loopback interface, in made-up bursts. Each request asks
for a password hash with a given number of rounds. The server notes when the request came in, when
the worker took it up, and when the reply had been sent. Nothing leaves the machine.
"""

import argparse
import csv
import hashlib
import multiprocessing
import queue
import random
import socket
import struct
import threading
import time
from pathlib import Path

CALM_RATE, CALM_LENGTH = 30.0, 1.2  # requests a second, and the mean length of a spell in seconds
BURST_RATE, BURST_LENGTH = 110.0, 0.4
MEAN_WORK = 0.0135  # seconds: at 50 requests a second, the worker is busy two thirds of the time
MOST_REQUESTS, MOST_ROUNDS = 20_000, 200_000
PATIENCE = 30.0  # seconds of silence after which either side gives up
REQUEST = struct.Struct("!I")  # the number of rounds


def work(rounds: int) -> bytes:
    """Hash a password. This runs in C without Python's global lock, so it delays no thread."""
    return hashlib.pbkdf2_hmac("sha256", b"password", b"salt", rounds)


def rounds_per_second() -> float:
    """Time the work, so that a fast machine and a slow one are about equally busy."""
    rounds, began = 0, time.perf_counter()
    while (elapsed := time.perf_counter() - began) < 5:  # a processor's speed wanders
        work(20_000)
        rounds += 20_000
    return rounds / elapsed


def plan_load(requests: int, mean_rounds: float, seed: int) -> list[tuple[float, int]]:
    """Choose each request's time and size: Poisson arrivals, in calm spells and bursts by turns."""
    rng = random.Random(seed)
    plan: list[tuple[float, int]] = []
    now = 0.0
    while len(plan) < requests:
        for rate, length in (CALM_RATE, CALM_LENGTH), (BURST_RATE, BURST_LENGTH):
            spell_ends = now + rng.expovariate(1 / length)
            while (now := now + rng.expovariate(rate)) < spell_ends:
                size = min(rng.lognormvariate(-0.18, 0.6), 10)  # the mean is 1
                plan.append((now, max(1, round(size * mean_rounds))))
            now = spell_ends
    return plan[:requests]


def send_load(port: int, plan: list[tuple[float, int]]) -> None:
    """Be the client. It keeps to its plan however slow the replies, as separate users would."""
    with socket.create_connection(("127.0.0.1", port), timeout=PATIENCE) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        replies = threading.Thread(target=connection.makefile("rb").read)
        replies.start()
        began = time.perf_counter()
        for due, rounds in plan:
            time.sleep(max(0.0, began + due - time.perf_counter()))
            connection.sendall(REQUEST.pack(rounds))
        connection.shutdown(socket.SHUT_WR)
        replies.join()


def serve(connection: socket.socket) -> list[tuple[float, float, float, int]]:
    """Be the server: one thread stamps arrivals at the door, while this one does the work."""
    line: queue.SimpleQueue[tuple[float, int] | None] = queue.SimpleQueue()

    def keep_door() -> None:
        try:
            with connection.makefile("rb") as incoming:
                while request := incoming.read(REQUEST.size):
                    line.put((time.perf_counter(), *REQUEST.unpack(request)))
        finally:
            line.put(None)

    threading.Thread(target=keep_door, daemon=True).start()
    log = []
    for arrival, rounds in iter(line.get, None):
        start = time.perf_counter()
        connection.sendall(work(rounds))
        log.append((arrival, start, time.perf_counter(), rounds))
    return log


def record(plan: list[tuple[float, int]]) -> list[tuple[float, float, float, int]]:
    """Run the server here and the client in a process of its own, and return the server's log."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(PATIENCE)
        client = multiprocessing.get_context("spawn").Process(
            target=send_load, args=(listener.getsockname()[1], plan), daemon=True
        )
        client.start()
        with listener.accept()[0] as connection:
            connection.settimeout(PATIENCE)
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            log = serve(connection)
    client.join(PATIENCE)
    return log


def main() -> None:
    parser = argparse.ArgumentParser(description="Record a trace from a server with one worker.")
    parser.add_argument("log", type=Path, help="the CSV file to write; it must not exist yet")
    parser.add_argument("--requests", type=int, default=3000, help="about 50 are sent a second")
    parser.add_argument("--seed", type=int, default=16, help="chooses the pattern of the load")
    parser.add_argument("--rounds", type=int, help="a request's mean size (default: timed here)")
    options = parser.parse_args()
    if options.rounds is not None and not 1 <= options.rounds <= MOST_ROUNDS:
        parser.error(f"--rounds must be from 1 to {MOST_ROUNDS}, not {options.rounds}.")
    if not 1 <= options.requests <= MOST_REQUESTS:
        parser.error(f"--requests must be from 1 to {MOST_REQUESTS}, not {options.requests}.")
    if options.log.exists():
        parser.error(f"{options.log} exists, and is never overwritten. Choose another name.")
    if not options.log.parent.is_dir():
        parser.error(f"There is no folder {options.log.parent}. Make it first.")

    mean_rounds = options.rounds or MEAN_WORK * rounds_per_second()
    log = record(plan_load(options.requests, mean_rounds, options.seed))
    if len(log) < options.requests:
        parser.exit(1, f"Only {len(log)} requests arrived, so no log was written. Try again.\n")
    origin = log[0][0]
    with options.log.open("x", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["request", "arrival (s)", "start (s)", "end (s)", "rounds"])
        for number, (*times, rounds) in enumerate(log, start=1):
            writer.writerow([number, *(f"{each - origin:.6f}" for each in times), rounds])
    busy = sum(end - start for _, start, end, _ in log) / (log[-1][2] - origin)
    print(f"Wrote {len(log)} requests to {options.log}. The worker was {busy:.0%} busy.")


if __name__ == "__main__":
    main()
