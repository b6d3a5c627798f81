import csv
import io
import runpy

import numpy as np
import pytest

from layouts.presets import EXAMPLES
from tests.client import exported, view

SOURCE = (
    "// '''\\ \"\"\" import os\nvar p; varexo e; parameters a b; a = 2; b = 0; model; p = a*p(+1) +"
    " b*p(-1) + e; end;"
)


def run(address, tmp_path, monkeypatch, **options):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "script.py").write_text(exported(address, "py", **options), encoding="utf-8")
    found = runpy.run_path("script.py")
    assert (tmp_path / "view.html").stat().st_size > 1000
    return found


def test_the_script_reproduces_the_view(tmp_path, monkeypatch):
    found = run("/?preset=fwz_2", tmp_path, monkeypatch)
    assert found["solution"].margin == pytest.approx(-0.023571, abs=1e-6)
    rows = list(csv.DictReader(io.StringIO(exported("/?preset=fwz_2", "csv").lstrip("\ufeff"))))
    np.testing.assert_allclose(
        [float(row["margin"]) for row in rows], found["grid"].margin.ravel(), atol=1e-9
    )
    assert [row["verdict"] for row in rows] == found["grid"].verdict.ravel().tolist()


@pytest.mark.parametrize(
    "address",
    [
        "/lyapunov?preset=neusser_1&exponent=largest",
        "/sunspots?preset=fwz_3",
        "/phase",
        "/phase?system=free",
        "/phase?system=fractal",
        "/phase?system=rotation_2",
        "/model",
        "/model?input=scalar",
        "/model?input=plans",
        *(f"/model?input=matrices&example={name}" for name in EXAMPLES if name != "redundant"),
    ],
)
def test_every_page_has_a_script_and_numbers(address, tmp_path, monkeypatch):
    assert len(run(address, tmp_path, monkeypatch)["figure"].data) > 0
    for name, card in view(address)["cards"].items():
        if card and card["figure"]:
            assert len(exported(address, "csv", card=name).splitlines()) > 2


def test_a_users_text_is_only_data_in_the_script(tmp_path, monkeypatch):
    found = run("/model", tmp_path, monkeypatch, edits={"source": SOURCE})
    assert found["model"].text == SOURCE
    assert found["solution"].verdict == "indeterminate"
