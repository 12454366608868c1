"""Answers that models wrote from the student's copy of each lab, without sight of its check."""

import pytest
from lab_samples import load, unseen

import queuelab as ql
from queuelab.labs.checks import repair

ANSWERS = [
    # The quick tests take half of the newer labs' answers. The older labs have samples there.
    pytest.param(
        entry,
        id=f"{entry['check']}-{i}",
        marks=[pytest.mark.all_lessons] * (entry["lab"] < 21 or i % 2),
    )
    for i, entry in enumerate(unseen())
]


@pytest.mark.parametrize("entry", ANSWERS)
def test_only_a_right_answer_passes(entry, tmp_path, monkeypatch):
    monkeypatch.setenv("QUEUELAB_SEED", "1")
    monkeypatch.setattr(repair, "SECONDS", 0)
    result = ql.check(entry["check"], load(entry, tmp_path))
    assert result.passed == (not entry["mistake"]), result.message
