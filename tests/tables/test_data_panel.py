"""The data panel, worked through its widgets as a student would."""

import csv
import datetime
import html
import io
import subprocess
import sys
from xml.etree import ElementTree

import ipywidgets as widgets
import numpy as np
import openpyxl
import pandas as pd
import pytest
from ipywidgets.widgets.widget import _instances

from rkwidgets import ui
from rkwidgets.tables import read_series

LOG = "t (s),c (mg/L),pH\n0,1,7\n30,1,7.1\ndye\n60,1,7.2\n90,5,7.3\n120,3,7.4\n"


def plot(data):
    labels = [ui.literal(label) for label in (data.x_label, data.y_label)]
    notes = [ui.literal(note.text) for note in data.notes]
    return ui.View(
        [ui.Panel([ui.Line(data.x, data.y, label=labels[1])], *map(ui.Axis, labels))],
        results=[ui.Result("readings", len(data.x))],
        tables=[ui.Table({labels[0]: data.x, labels[1]: data.y})],
        notes=notes,
        code=data.code(),
    )


def parts(widget, kind):
    own = [widget] if isinstance(widget, kind) else []
    return own + [part for child in getattr(widget, "children", ()) for part in parts(child, kind)]


class Student:
    def __init__(self, explorer):
        self.explorer = explorer

    @property
    def data(self):
        return self.explorer.values["data"]

    @property
    def page(self):
        return "".join(part.value for part in parts(self.explorer, widgets.HTML)[1:])

    def click(self, words):
        (button,) = [b for b in parts(self.explorer, widgets.Button) if b.description == words]
        button._click_handlers.callbacks[0](button)  # click() would swallow an exception

    def field(self, label):
        found = parts(self.explorer, widgets.Dropdown | widgets.Text)
        return next(part for part in found if part.tooltip == label)

    def set(self, label, words):
        self.field(label).value = words

    def upload(self, content, name="run.csv"):
        content = content.encode() if isinstance(content, str) else content
        file = {"name": name, "type": "", "size": len(content), "content": memoryview(content)}
        (button,) = parts(self.explorer, widgets.FileUpload)
        button.value = [file | {"last_modified": datetime.datetime.now()}]

    def box(self):
        return parts(self.explorer, widgets.Textarea | widgets.Text)[0]


@pytest.fixture
def panel(tmp_path):
    (tmp_path / "a.csv").write_text("t,c\n0,9\n1,8\n")
    (tmp_path / "b.csv").write_text("t,c\n0,4\n1,3\n")
    sets = {str(tmp_path / "a.csv"): "Set A", str(tmp_path / "b.csv"): "Set B"}
    return ui.DataPanel("Data", sets, zero="note", baseline="before")


@pytest.fixture
def student(panel):
    before = set(_instances)
    explorer = ui.Explorer(plot, {"data": panel})
    yield Student(explorer)
    explorer.close()
    assert set(_instances) <= before, "the panel left widgets open"


def test_sets_upload_and_reset(student):
    student.set("Data", "Set B")
    assert student.data.y.tolist() == [4, 3]
    student.upload(LOG)
    assert student.data.y.tolist() == [0, 4, 2]
    summary = "3 readings of c (mg/L) against t (s) · time zero at 60 s ('dye') · baseline 1"
    assert summary in html.unescape(student.page)
    student.click("Reset")
    assert (student.field("Data").value, student.data.y.tolist()) == ("Set A", [9, 8])
    student.set("Data", "Yours: run.csv")
    assert student.data.y.tolist() == [0, 4, 2]


def test_only_lines_that_could_be_readings_are_said_to_be_left_out(student):
    student.upload("# Run 4\n" + LOG)
    assert "lines left out" not in student.page
    student.upload(LOG.replace("90,5,", "90,,"))
    assert "lines left out" in student.page


def test_paste_and_path(student, tmp_path):
    student.click("Paste")
    student.box().value = "t\tc\n0\t0,5\n1\t0,25"
    student.click("Use these cells")
    assert student.data.y.tolist() == [0.5, 0.25]
    (tmp_path / "my run.txt").write_text(LOG)
    student.click("Path")
    student.box().value = "absent.csv"
    assert "There is no file" in student.page
    student.box().value = f'"{tmp_path / "my run.txt"}"'
    assert student.data.y.tolist() == [0, 4, 2]


def test_with_code_hidden_a_path_stays_in_the_lessons_folder(student, tmp_path, monkeypatch):
    (lessons := tmp_path / "lessons").mkdir()
    (lessons / "run.csv").write_text(LOG)
    monkeypatch.chdir(lessons)
    monkeypatch.setenv("VOILA_REQUEST_URL", "http://127.0.0.1/")
    student.click("Path")
    student.box().value = "../b.csv"
    assert "must lie in the lessons" in student.page and student.data.y.tolist() == [9, 8]
    student.box().value = "run.csv"
    assert student.data.y.tolist() == [0, 4, 2]


def test_each_choice(student):
    student.upload(LOG)
    student.click("Details")
    assert "Kept 1 note: &#x27;dye&#x27; on line 4." in student.page
    student.set("Time zero is at", "30")
    student.set("Keep until", "60")
    student.set("Baseline value", "0,5")
    assert (student.data.x.tolist(), student.data.y.tolist()) == ([0, 30, 60], [0.5, 0.5, 4.5])
    student.set("Show time in", "min")
    assert (student.data.x.tolist(), student.data.zero) == ([0, 0.5, 1], 0.5)
    student.set("Show time in", "the file's unit")
    assert (student.data.x.tolist(), student.data.zero) == ([0, 30, 60], 30)
    student.set("Column of readings", "pH")
    assert student.data.baseline == 7, "a typed baseline belongs to the column it was typed for"
    student.set("Baseline", "none")
    student.set("Unit of the readings", "pH units")
    student.set("Time zero", "line 4: dye")
    exec(student.explorer.view.code.replace("'run.csv'", repr(LOG)), found := {})
    for data in (student.data, found["data"]):
        assert (data.y.tolist(), data.y_unit) == ([7.2, 7.3, 7.4], "pH units")


def test_a_choice_that_fails_can_be_taken_back(student):
    student.click("Details")
    student.set("Keep from", "50")
    assert "No readings lie between" in student.page and student.data.y.tolist() == [9, 8]
    student.click("Back to the data in use")
    assert student.field("Keep from").value == "" and "No readings lie" not in student.page


@pytest.mark.parametrize("content", [b"", b"\0\1\2" * 99, b"PK\3\4", b"only words\n", b"t\n1\n2\n"])
def test_a_bad_file_leaves_the_previous_data(student, content):
    before = student.data
    student.upload(content, "bad.csv")
    assert "bad.csv" in student.page and "The previous data are still in use." in student.page
    for fold in ("Edit", "Details", "Paste", "Details"):
        student.click(fold)
    assert student.data is before and student.explorer.error is None


@pytest.mark.parametrize(
    ("content", "label", "words", "x", "y"),
    [
        ("t\tc\n0\t1,234\n1\t2,345", "Decimal mark", "comma: 1.234,5", [0, 1], [1.234, 2.345]),
        ("date,c\n01/02/24,5\n01/03/24,2", "Dates", "month first", [0, 86400], [5, 2]),
        ("t,c\n0,9\n1,8\n2,7\n0,6\n1,5", "Run", "run 2", [0, 1], [6, 5]),
        ("t,0,5,9\nA,7,3,1\nB,8,4,2", "Row", "2: B", [0, 5, 9], [8, 4, 2]),
        ("time,c\n10:00,5\n10:05,3", "The file's times are in", "mm:ss", [600, 605], [5, 3]),
        ("a,b\n0,5\n1,7", "Column of times", "b", [5, 7], [0, 1]),
    ],
)
def test_what_is_ambiguous_is_settled_in_the_panel(student, content, label, words, x, y):
    student.click("Details")
    student.upload(content)
    assert "='" not in student.page.replace("&#x27;", "'"), "no keywords in the panel's advice"
    student.set(label, words)
    assert (student.data.x.tolist(), student.data.y.tolist()) == (x, y)
    assert "rk-error" not in student.page and "rk-warning" not in student.page


def test_a_doubt_stays_until_it_is_settled(student):
    student.upload("t,A,B\n0,9,1\n1,8,2\n2,7,4\n")
    student.click("Details")
    student.set("Keep until", "1")
    assert "rk-warning" in student.page
    student.set("Column of readings", "B")
    assert "rk-warning" not in student.page


def test_a_sheet_is_chosen_and_edited(student):
    with pd.ExcelWriter(buffer := io.BytesIO()) as book:
        for name, level in (("One", 5), ("Two", 1.125)):
            pd.DataFrame({"t": [0, 1], "c": level}).to_excel(book, sheet_name=name, index=False)
        pd.DataFrame().to_excel(book, sheet_name="Blank")
    student.upload(buffer.getvalue(), "runs.xlsx")
    student.click("Details")
    student.set("Sheet", "Blank")
    assert "is empty" in student.page
    student.set("Sheet", "Two")
    student.click("Edit")
    student.box().value += "2, 0.5\n"
    student.click("Apply the changes")
    assert student.data.y.tolist() == [1.125, 1.125, 0.5]


def test_a_ruined_line_is_mended_in_the_editor(student):
    student.upload("t,c\n0,1\n1,2,5\n2,3\n")
    assert "Line 3" in student.page
    student.click("Edit")
    student.box().value = student.box().value.replace("2,5", "2.5")
    student.click("Apply the changes")
    assert (student.data.y.tolist(), student.data.table.name) == ([1, 2.5, 3], "run.csv (edited)")


def test_an_edit_keeps_the_choices_unless_their_columns_are_gone(student):
    student.explorer.set(data=read_series(LOG, y="pH", window=(90, None)))
    student.click("Edit")
    for old, new, readings in [("7.4", "8", [7.3, 8]), ("pH", "E", [5, 3])]:
        student.box().value = student.box().value.replace(old, new)
        student.click("Apply the changes")
        assert student.data.y.tolist() == readings


def test_values_from_code(student, panel):
    x, y = [0, 1.234], [5.678, 1 / 3]
    for value in [(x, y), np.array([x, y]), pd.DataFrame({"t": x, "c": y}), pd.Series(y, x)]:
        student.explorer.set(data=value)
        assert (student.data.x.tolist(), student.data.y.tolist()) == (x, y)
    for value, words in [(5, "must be the name of a data set"), (([1, 2], [1]), "equally many")]:
        with pytest.raises(ValueError, match=words):
            panel.check("data", value)
    with pytest.raises(ValueError, match="must be read with along='time'"):
        panel.check("data", read_series("size,mass\n1,2\n3,4\n", along="size"))


def test_a_hidden_panel_keeps_its_data(student):
    student.click("Details")
    student.explorer.only().set(data=LOG)
    assert student.data.y.tolist() == [0, 4, 2]


@pytest.mark.parametrize(
    "text", ["<img src=x onerror=f()>", r"$\x$ a_{b}", "'''+f()+'\\", "=A1", "+A1", "-A1", "@A1"]
)
def test_text_from_a_file_stays_text(student, tmp_path, monkeypatch, text):
    monkeypatch.chdir(tmp_path)
    content = f"t (s);{text}\n0;1\n{text}\n1;2\n2;{text}\n3;4\n"
    student.upload(content, text)
    student.click("Details")
    assert student.explorer.error is None and student.data.y_name == text
    assert "<img" not in student.page and "<sub>" not in student.page

    def saved(kind):
        return student.explorer.save(tmp_path / f"saved.{kind}")

    assert ElementTree.parse(saved("svg")).getroot().tag.endswith("svg")
    heading = next(csv.reader(saved("csv").read_text("utf-8-sig").splitlines()))[1]
    assert heading == (f"'{text}" if text[0] in "=+-@" else text)
    cell = openpyxl.load_workbook(saved("xlsx")).worksheets[0]["B1"]
    assert (cell.value, cell.data_type) == (text, "s")
    student.click("Edit")
    student.click("Apply the changes")
    with pytest.warns(UserWarning, match="is not a reading"):
        exec(saved("py").read_text(), found := {})
    assert found["data"].y_name == text


def test_a_long_series_is_thinned_for_drawing_only(student):
    y = np.ones(50_000)
    y[31_417] = 900
    student.explorer.set(data=(np.arange(len(y)), y))
    assert student.explorer.results["readings"] == len(student.explorer.table("curves")) == 50_000
    assert len(student.page) < 100_000
    assert student.explorer.figure().axes[0].lines[0].get_ydata().max() == 900
    student.click("Edit")
    assert "too long to edit here" in student.page


def test_the_panel_appears_without_pandas(panel):
    script = (
        "import sys; from rkwidgets import ui;"
        f"ui.Explorer(lambda data: ui.View(), dict(data=ui.DataPanel('', {dict(panel.sets)!r})));"
        "print([m for m in ('pandas', 'scipy', 'python_calamine') if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
