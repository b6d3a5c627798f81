"""A program written against a release keeps working.

The JSON files here were recorded from a release. Add to them, but never edit an entry.
"""

import json
from pathlib import Path

import pytest

import app
from solvers import ModelError, Verdict, load_model
from tests.promises.surface import function_at, members_of, results

RELEASED = json.loads(Path(__file__).with_name("interface.json").read_text(encoding="utf-8"))
POSITIONAL = "POSITIONAL_OR_KEYWORD"


def assert_accepts_the_same_calls(now, released):
    by_position = [argument for argument in released if argument[1] == POSITIONAL]
    assert now[: len(by_position)] == by_position
    assert all(argument in now for argument in released)
    added = [argument for argument in now if argument not in released]
    assert all(default is not None for _, _, default in added)


@pytest.mark.parametrize("path", RELEASED["functions"])
def test_functions(path):
    assert_accepts_the_same_calls(function_at(path), RELEASED["functions"][path])


def test_results_keep_their_members():
    objects = results()
    for kind, released in RELEASED["results"].items():
        members = members_of(objects[kind])
        assert released.keys() <= members.keys(), kind
        for name, arguments in released.items():
            if arguments is None:
                assert members[name] is None, f"{kind}.{name} became a method"
            else:
                assert_accepts_the_same_calls(members[name], arguments)


@pytest.mark.parametrize("name", RELEASED["gallery"])
def test_gallery_models(name):
    model, released = load_model(name), RELEASED["gallery"][name]
    assert model.parameters == pytest.approx(released["parameters"])
    for member in ("variables", "shocks", "states"):
        assert list(getattr(model, member)) == released[member]
    assert model.solve().verdict == released["verdict"]
    assert list(model.solve().dynamics.shape) == released["shape"]


def test_verdicts_and_errors():
    for name in ("determinate", "indeterminate", "no_stable_solution", "undecided"):
        assert Verdict[name] == Verdict[name.upper()] == name
    assert isinstance(ModelError("why", "beta"), ValueError)
    assert ModelError("why", "beta").culprit == "beta"


def test_check_keeps_its_flags_and_keys(capsys):
    flags = ["--set", "phi_1=3", "--criterion", "moment", "--q", "0.5", "--json"]
    app.main(["check", "new_keynesian", *flags])
    record = json.loads(capsys.readouterr().out)
    released = "model verdict criterion margin error reason hints forward_looking roots warnings"
    assert {*released.split(), "skipped"} <= record.keys()
    assert {"regime", "real", "imaginary", "modulus", "stable", "variables"} <= {
        *record["roots"][0]
    }


@pytest.mark.parametrize("flag", ["-o", "--output"])
def test_map_keeps_its_flags_and_columns(flag, tmp_path):
    axes = ["--x", "phi_1=0:4:2", "--y", "kappa=0.5:1:2"]
    app.main(["map", "new_keynesian", *axes, "--pattern", "TP", flag, str(tmp_path / "map.csv")])
    assert (tmp_path / "map.csv").read_text().startswith("phi_1,kappa,margin,error,verdict,note\n")


@pytest.mark.parametrize("command", [[], ["serve"]])
def test_serving_keeps_its_flags(command, monkeypatch):
    calls = []
    monkeypatch.setattr(app, "serve", lambda _, *settings: calls.append(settings))
    app.main([*command, "--host", "127.0.0.2", "--port", "81", "--workers", "3"])
    assert calls == [("127.0.0.2", 81, 3, "/", not command)]
