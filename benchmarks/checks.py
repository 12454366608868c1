"""How often the lab checks pass right answers, and what they say to wrong ones.

    python benchmarks/checks.py [--runs 2000] [--labs "lab07*"]
    python benchmarks/checks.py --messages

The first form runs the right answers in tests/labs/exercises/samples, with fresh random numbers,
and exits with 1 if any fails. They share the runs equally; a check that draws nothing is run once.
The second prints the message for each labelled answer of unseen.json, for a reader to judge.
"""

import argparse
import importlib
import math
import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import queuelab as ql
from queuelab.labs.exercises import find

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "labs" / "exercises"))
samples = importlib.import_module("lab_samples")


def repeat(name: str, answer: Callable[..., Any], n: int) -> tuple[list[ql.Result], float]:
    """Return n verdicts, and the processor seconds that one took."""
    start = time.process_time()
    results = [ql.check(name, answer) for _ in range(n)]
    return results, (time.process_time() - start) / n


def is_random(name: str) -> bool:
    """Tell whether a check is statistical. The others compare an answer with a solution."""
    return find(name).comparison is None


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def right_answers(labs: str, runs: int) -> bool:
    answers = samples.gather("RIGHT", labs)
    drawing = sum(is_random(name) for name, _ in answers)
    row("Exercise", "Right answer", "Random", "Passed", "Seconds per check")
    row(*["---"] * 5)
    failures, passed, total = [], 0, 0
    for name, answer in answers:
        draws = is_random(name)
        results, seconds = repeat(name, answer, math.ceil(runs / drawing) if draws else 1)
        good = sum(result.passed for result in results)
        failures += [result for result in results if not result]
        passed, total = passed + good * draws, total + len(results) * draws
        score = f"{good} of {len(results)}"
        row(name, answer.__name__, "yes" if draws else "no", score, f"{seconds:.2f}")
    print(f"\nRight answers passed {passed:,} of {total:,} runs of the random checks.\n")
    for failure in failures:
        print(failure.message, file=sys.stderr)
    return not failures


def messages() -> None:
    for entry in samples.unseen():
        if "label" in entry:
            with tempfile.TemporaryDirectory() as folder:
                result = ql.check(entry["check"], samples.load(entry, Path(folder)))
            print(f"## {entry['check']}: {entry['mistake']}", entry["source"], result, sep="\n\n")


def main() -> int:
    parser = argparse.ArgumentParser(description="Measure how reliable the lab checks are.")
    parser.add_argument("--runs", type=int, default=2000, help="of right answers, in all")
    parser.add_argument("--messages", action="store_true", help="print those for wrong answers")
    parser.add_argument("--labs", default="lab*", help="a pattern for the labs' names")
    options = parser.parse_args()
    if options.messages:
        messages()
        return 0
    os.environ.pop("QUEUELAB_SEED", None)
    return 0 if right_answers(options.labs, max(options.runs, 1)) else 1


if __name__ == "__main__":
    sys.exit(main())
