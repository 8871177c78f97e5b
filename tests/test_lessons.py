"""The stored lessons keep the course's form. nbval runs them and compares their outputs."""

import re
from pathlib import Path

import nbformat
import pytest

from rkwidgets import exercises, explore

LESSONS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
DECIMAL = re.compile(r"(?<![\w.])\d+\.\d+(?!\.\d)")
each_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)


def cells(path, kind):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == kind]


def source(path, kind):
    return "\n".join(cell.source for cell in cells(path, kind))


def outputs(path):
    return [output for cell in cells(path, "code") for output in cell.outputs]


def output_text(path):
    return "\n".join(
        o.get("text") or o.get("data", {}).get("text/plain", "") for o in outputs(path)
    )


@each_lesson
def test_stored_so_that_nbval_compares_everything(path):
    assert "widgets" not in nbformat.read(path, 4).metadata
    for count, cell in enumerate(cells(path, "code"), start=1):
        assert cell.execution_count == count
        assert "NBVAL_" not in cell.source
        assert not cell.metadata.get("tags")
        if re.match(r"\(?\s*explore\.", cell.source):
            assert "image/png" in cell.outputs[-1].data
    assert not [o for o in outputs(path) if o.output_type == "error" or o.get("name") == "stderr"]


@each_lesson
def test_decimals_in_the_prose_agree_with_an_output_or_an_input(path):
    # A figure that the lesson only quotes, from a lecture or a book, is listed in a comment.
    prose = source(path, "markdown")
    quoted = " ".join(re.findall(r"<!-- quoted:(.*?)-->", prose))
    known = re.findall(r"\d+\.?\d*", " ".join([output_text(path), source(path, "code"), quoted]))
    values = {float(text) * scale for text in known for scale in (1, 100, 0.01)}

    def agrees(text):
        half_a_digit = 0.50001 * 10.0 ** -len(text.partition(".")[2])
        return any(abs(value - float(text)) <= half_a_digit for value in values)

    assert [text for text in DECIMAL.findall(prose) if not agrees(text)] == []


@each_lesson
def test_links_lead_to_lessons_and_on_to_the_next(path):
    links = set(re.findall(r"\]\(([^)#]+\.ipynb)", source(path, "markdown")))
    assert links <= {lesson.name for lesson in LESSONS}
    assert links >= {lesson.name for lesson in LESSONS[LESSONS.index(path) + 1 :][:1]}


@pytest.mark.parametrize("path", LESSONS[1:], ids=lambda path: path.stem)
def test_at_least_three_exercises(path):
    assert len(re.findall(r"\(seed=me\)", source(path, "code"))) >= 3


def test_every_explorer_and_exercise_is_in_a_lesson():
    code = "\n".join(source(path, "code") for path in LESSONS)
    assert set(re.findall(r"\bexplore\.(\w+)\(", code)) == set(explore.__all__)
    assert set(re.findall(r"\bexercises\.(\w+)\(", code)) == set(exercises.__all__)
