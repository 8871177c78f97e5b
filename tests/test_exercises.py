"""Every exercise, for a small class of seeds."""

import re

import pytest

from rkwidgets import exercises

SEEDS = ["", "student", *range(10)]


@pytest.mark.parametrize("name", exercises.__all__)
def test_answers_and_slips_are_told_apart(name):
    answers = set()
    for seed in SEEDS:
        widget = getattr(exercises, name)(seed)
        question = widget.question
        answers.add(question.answer)
        assert widget.title
        assert question.hints
        assert question.solution
        assert question.slips
        assert not re.search(r"\bnan\b|\d{10}", " ".join([question.text, question.solution]))
        assert widget.check(f"{question.answer:.4g}").right
        for slip in question.slips:
            verdict = widget.check(slip.value)
            assert not verdict.right
            twins = [s for s in question.slips if s.value == slip.value]
            assert any(twin.explanation in verdict.message for twin in twins)
        widget.close()
    assert len(answers) >= len(SEEDS) / 2, "students should get different numbers"
