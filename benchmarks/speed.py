"""Measure sliders and simulators beside their peers, in one run: python benchmarks/speed.py"""

import platform
import statistics
from collections.abc import Iterable, Sequence

import psutil
import redraws
import simulators
from tqdm import tqdm


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(row), "|")
    print()


def beside_interact(what: str, ours: float, theirs: float, target: str) -> simulators.Row:
    beside = f"`interact`, {theirs * 1e3:.0f} ms"
    return what, f"{ours * 1e3:.0f} ms", beside, f"{theirs / ours:.1f}×", target


def main() -> None:
    lessons = {n: redraws.in_kernel(n) for n in tqdm(redraws.course.LESSONS, "lessons")}
    typical = {
        number: [statistics.median(side) for side in zip(*sliders.values(), strict=True)]
        for number, sliders in lessons.items()
    }
    by_ratio = sorted(typical, key=lambda number: typical[number][1] / typical[number][0])
    middle = by_ratio[(len(by_ratio) - 1) // 2]
    rows = [
        beside_interact("key press to new picture", *redraws.in_browser(), "4× or more"),
        beside_interact("redraw in the kernel, median lesson", *typical[middle], "5× or more"),
        *simulators.rows(),
    ]
    print(f"{psutil.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print_table(("What", "queuelab", "Beside", "Ratio", "Target"), rows)

    every = [(f"{n}: {name}", *pair) for n in lessons for name, pair in lessons[n].items()]
    slowest = sorted(every, key=lambda slider: -slider[1])[:5]
    print(f"The five slowest of {len(every)} sliders:\n")
    header = ("Lesson: figure, slider", "queuelab", "Beside", "Ratio")
    print_table(header, (beside_interact(*slider, "")[:4] for slider in slowest))
    print("The five lessons that gain least:\n")
    least = (beside_interact(number, *typical[number], "")[:4] for number in by_ratio[:5])
    print_table(("Lesson", *header[1:]), least)


if __name__ == "__main__":
    main()
