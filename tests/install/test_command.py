"""The `rkwidgets` command, in the checkout and installed from a wheel."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import rkwidgets
from rkwidgets.cli import main

ROOT = Path(__file__).parents[2]
LESSONS = sorted(path.name for path in (ROOT / "notebooks").glob("*.ipynb"))


def test_copy_keeps_a_students_edits_and_says_so(tmp_path, capsys):
    folder = tmp_path / "my course" / "week 1"
    assert main(["copy", str(folder)]) == 0
    assert sorted(os.listdir(folder)) == LESSONS  # noqa: PTH208
    (folder / LESSONS[0]).write_text("my notes")
    (folder / LESSONS[1]).unlink()
    capsys.readouterr()
    assert main(["copy", str(folder)]) == 0
    said = capsys.readouterr().out
    assert (folder / LESSONS[0]).read_text() == "my notes"
    assert f"Kept your {LESSONS[0]}" in said
    assert said.count("Kept") == 1
    assert "(1 copied)" in said


def test_copy_onto_a_file_names_the_cause(tmp_path, capsys):
    (tmp_path / "taken").write_text("mine")
    with pytest.raises(SystemExit, match="1"):
        main(["copy", str(tmp_path / "taken")])
    assert "Cannot lay the lessons out" in capsys.readouterr().err
    assert (tmp_path / "taken").read_text() == "mine"


@pytest.mark.parametrize(("option", "said"), [("--help", "copy"), ("--version", "rkwidgets 0.")])
def test_help_and_version(option, said, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([option])
    assert said in capsys.readouterr().out


def test_a_missing_data_set_lists_the_others():
    with pytest.raises(FileNotFoundError, match=r"There are: .*\.csv"):
        rkwidgets.data_path("../pyproject.toml")


def test_a_wheel_holds_the_whole_course(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(tmp_path)]
    subprocess.run(build, cwd=ROOT, check=True)
    site, work = tmp_path / "site", tmp_path / "work"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    assert {path.name for path in site.iterdir() if "dist-info" not in path.name} == {"rkwidgets"}
    work.mkdir()
    script = """
import rkwidgets
from rkwidgets import cli, explore
cli.main(["copy", "lessons"])
assert [name for name in explore.__all__ if getattr(explore, name)().error] == []
print(rkwidgets.data_path(next(rkwidgets._paths.DATA.glob("*.csv")).name))
"""
    environment = {**os.environ, "PYTHONPATH": str(site)}
    said = subprocess.check_output([sys.executable, "-c", script], cwd=work, env=environment)
    assert os.fsencode(site.resolve() / "rkwidgets" / "course" / "data") in said
    assert sorted(path.name for path in (work / "lessons").iterdir()) == LESSONS
