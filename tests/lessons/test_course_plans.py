"""The instructors' plans, and the glossary, against what the lessons say of themselves."""

import re

import course
import nbformat
import pytest
from course import ROOT

PAGE = (ROOT / "docs/instructors.md").read_text(encoding="utf-8")
PLANS = dict(re.findall(r"^### (.*)\n\n\| Week .*\n.*\n((?:\|.*\n)+)", PAGE, re.M))
NUMBER = r"\b\d\db?\b"


def weeks(plan):
    """Each week's lessons and labs."""
    rows = [row.split("|") for row in PLANS[plan].splitlines()]
    return [(re.findall(NUMBER, row[2]), re.findall(NUMBER, row[3])) for row in rows]


def markdown(path):
    cells = nbformat.read(path, as_version=4).cells
    return "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


def needs(text):
    """The lessons that the paragraph "You need…" links to."""
    (paragraph,) = re.findall(r"^You need .*", text, re.M)[:1]
    return set(re.findall(r"\]\((?:\.\./lessons/)?(\d\db?)_", paragraph))


def test_three_plans_use_every_lesson():
    assert len(PLANS) == 3
    used = {number for plan in PLANS for lessons, _ in weeks(plan) for number in lessons}
    assert used == set(course.LESSONS)


@pytest.mark.parametrize("plan", PLANS)
def test_a_plan_teaches_each_prerequisite_first(plan):
    taught = set()
    for lessons, labs in weeks(plan):
        for number in lessons:
            assert number == "00" or needs(course.prose(number)) <= taught, number
            taught.add(number)
        assert set(labs) <= taught


def test_the_glossary_points_to_a_lesson_that_uses_the_term():
    glossary = markdown(ROOT / "notebooks/reference/glossary.ipynb")
    rows = re.findall(r"^\| \*\*(.*?)(?: \(.*)?\*\* \|.*\| \[(\w+)\]", glossary, re.M)
    assert len(rows) > 100
    assert [term for term, n in rows if term.lower() not in course.prose(n).lower()] == []
