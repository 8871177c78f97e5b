"""Imports run one way, and the heavy ones wait until they are needed."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import rkwidgets

PACKAGE = Path(rkwidgets.__file__).parent
BASE = {"tables", "fitting"}
SCIENCE = {"kinetics", "rtd", "solids", "distillation"}
PARTS = BASE | SCIENCE | {"ui", "explore", "exercises"}
MAY_IMPORT = {
    "tables": set(),
    "fitting": set(),
    "ui": BASE,
    **dict.fromkeys(SCIENCE, BASE),
    "solids": BASE | {"rtd"},
    **dict.fromkeys(("explore", "exercises"), BASE | SCIENCE | {"ui"}),
}
PEERS = {"rtdpy", "stages", "thermo", "fluids", "mpmath"}


def imports(part):
    """Return the dotted names that a part imports anywhere, inside functions too."""
    names = set()
    for path in [*PACKAGE.glob(f"{part}.py"), *PACKAGE.glob(f"{part}/**/*.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import"
                names |= {f"{node.module}.{alias.name}" for alias in node.names}
    assert names
    return names


@pytest.mark.parametrize("part", sorted(PARTS))
def test_imports_run_one_way(part):
    names = imports(part)
    own = {name.split(".")[1] for name in names if name.startswith("rkwidgets.")}
    assert own & PARTS <= MAY_IMPORT[part] | {part}
    outside = {name.split(".")[0] for name in names}
    assert not outside & PEERS
    assert not [name for name in names if "pyplot" in name]
    if part in BASE | SCIENCE:
        assert not outside & {"ipywidgets", "matplotlib", "IPython"}


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import rkwidgets", {"scipy", "ipywidgets", "matplotlib"}),
        ("from rkwidgets import distillation, kinetics, rtd, solids", {"ipywidgets", "matplotlib"}),
        (
            "from rkwidgets import explore; [getattr(explore, n)() for n in explore.__all__]",
            {"matplotlib.figure"},
        ),
    ],
)
def test_heavy_imports_wait(code, unwanted):
    listing = f"{code}; import sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", listing], text=True).split()
    assert not set(loaded) & {"pandas", "chemicals", *unwanted}
