import subprocess
import sys

import pytest

from rkwidgets import ui

QUESTION = ui.Question(
    "What is X?",
    0.64,
    symbol="X",
    fraction=True,
    slips=[ui.Slip(0.36, "That is what is left.")],
    hints=["Look.", "Look again."],
    solution="So.",
)


@ui.exercise
def doubling(draw):
    """Doubling."""
    x = draw.number(1, 900, 0.5)
    return ui.Question(f"Double {x}.", 2 * x, hints=["Add it to itself."], solution="2x")


@pytest.mark.parametrize("reply", ["0.64", "0,645", "64 %", "16/25", 0.6336])
def test_right_replies(reply):
    assert QUESTION.check(reply).right


@pytest.mark.parametrize(
    ("reply", "told"),
    [
        ("0.36", "what is left"),
        ("64", "percentage"),
        ("-0.64", "sign"),
        ("0.0064", "power of ten"),
        ("0.65", "more digits"),
        ("0.9", "too high"),
        ("", "Type your answer"),
        ("nan", "not a number"),
    ],
)
def test_wrong_replies_are_diagnosed(reply, told):
    right, message = QUESTION.check(reply)
    assert not right
    assert told in message


def test_a_seed_gives_the_same_numbers_in_any_process_and_spelling():
    code = "from rkwidgets import ui; print(ui.Draw('Group 7', 'doubling').number(1, 900, 0.5))"
    elsewhere = float(subprocess.check_output([sys.executable, "-c", code]))
    assert doubling(" group  7").question.answer == 2 * elsewhere
    assert doubling(7).question.answer == doubling("7").question.answer != 2 * elsewhere


def test_a_seed_keeps_its_numbers_so_that_printed_keys_stay_valid():
    assert ui.Draw("student", "topic").number(0, 1000, 1) == 673


def test_hints_come_before_the_solution_and_the_answer_is_not_stored():
    widget = ui.Exercise(lambda draw: QUESTION)
    assert "0.64" not in str(widget._repr_mimebundle_())
    assert [widget.hint() for _ in range(3)] == [
        "Hint 1. Look.",
        "Hint 2. Look again.",
        "Solution. So.\nX = 0.6400",
    ]


def test_the_answer_key_holds_what_each_student_sees():
    key = ui.AnswerKey([doubling], seeds=["s01", 7])
    seen = doubling(7).question
    assert str(key).endswith(
        f"=== 7 ===\n\nDoubling\n{seen.text}\n→ {seen.answer_text} (within 1 %)"
    )
    assert key.table()["answer"].tolist() == [doubling("s01").question.answer, seen.answer]
    with pytest.raises(ValueError, match="seeds must be a list"):
        ui.AnswerKey([doubling], seeds="s01")


def test_a_slip_that_would_pass_for_the_answer_is_refused():
    with pytest.raises(ValueError, match="always lies within twice the tolerance"):
        ui.Exercise(lambda draw: ui.Question("?", 1.0, slips=[ui.Slip(1.001, "No.")]))
