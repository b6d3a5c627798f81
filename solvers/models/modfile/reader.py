"""From a .mod file's text to the description of its model."""

from dataclasses import replace
from pathlib import Path

from solvers.errors import ModelError, counted, listing
from solvers.models.description import Description
from solvers.models.graph import Node
from solvers.models.modfile.calibration import Calibration
from solvers.models.modfile.equations import EquationReader
from solvers.models.modfile.filling import Filler
from solvers.models.modfile.macros import expand
from solvers.models.modfile.notation import Notation
from solvers.models.modfile.scanner import Scanner
from solvers.models.modfile.script import Assignment
from solvers.models.modfile.source import Source
from solvers.models.modfile.values import Values
from solvers.models.steady import SteadyState

MOST_SUSPECTS = 20


def read_model(text: str, path: Path | None = None) -> Description:
    """With no `path` the disk is never touched."""
    model, external = Description(), _external_steady_state(path)
    source = Source(expand(text, path.parent if path else None, model.warnings))
    scanner = Scanner(model, source)
    first_use = _read_equations(scanner)
    values = Values(model.graph, source, scanner.declarations.parameters, model.variables)
    notation = Notation(model, values)
    calibration = Calibration(scanner, values, set(first_use), set(notation.switches))
    calibration.run(external)
    for name in model.labels:
        if name in values.parameters and name in values.formulas and name not in notation.switches:
            model.parameters[name] = values.formulas[name]
    switched = notation.switched()
    notation.finish()
    suspects = scanner.script.suspects
    advice = external or (suspects and f"It may be set by a line that is not run: {suspects[0]}")
    model = _joined(calibration, Filler(values, switched, advice or ""), first_use)
    model.warnings += [*_unfollowed(scanner, values, model), *scanner.options.warnings]
    model.warnings += [external] if external else []
    model.warnings = list(dict.fromkeys(model.warnings))
    _skip_unused_lines(scanner, values)
    model.skipped = list(dict.fromkeys(model.skipped))
    return model


def _external_steady_state(path: Path | None) -> str:
    if not path or not path.with_name(f"{path.stem}_steadystate.m").is_file():
        return ""
    return (
        f"Dynare takes the steady state, and perhaps parameters, from {path.stem}_steadystate.m,"
        " which is not run. Copy it into a steady_state_model block."
    )


def _read_equations(scanner: Scanner) -> dict[str, int]:
    """Returns where each name first stands in them."""
    model, source, declared = scanner.model, scanner.source, scanner.declarations
    body = [span for block in scanner.equations for span in block.body]
    if not body:
        raise ModelError("There are no equations. Put them between 'model;' and 'end;'.", "source")
    reader = EquationReader(model, source, declared.parameters, declared.predetermined)
    reader.read(body)
    if len(model.equations) != len(model.variables) or not model.variables:
        equations = counted(len(model.equations), "equation")
        variables = counted(len(model.variables), "variable")
        unused = [name for name in model.variables if name not in reader.first_use]
        fix = "Add or remove an equation, or declare shocks with varexo."
        if unused:
            fix = f"No equation mentions {listing(unused)}."
        message = f"The model has {equations} for {variables}. {fix}"
        raise source.error(scanner.equations[0].start, message)
    return reader.first_use


def _joined(calibration: Calibration, filler: Filler, first_use: dict[str, int]) -> Description:
    bare, values = calibration.model, calibration.values
    for name, offset in first_use.items():
        if name in values.parameters and name not in values.formulas:
            raise values.source.error(
                offset,
                f"The parameter '{name}' has no value. Add a line such as '{name} = 0.5;' above"
                f" the model. {filler.advice}".rstrip(),
            )
    known = {
        name: node
        for name, node in bare.parameters.items()
        if name in first_use or not values.problem([node])
    }
    model = filler.model(bare, values.formulas)
    model.parameters = filler.table(known, values.formulas)
    model.covariance = filler.table(bare.covariance, values.formulas)
    model.switches = filler.table(bare.switches, values.formulas)
    model.transition = filler.nodes(bare.transition, values.formulas)

    def add_stages(nodes: list[Node]) -> None:
        """Earlier stages first, since a later one may start from them."""
        for kind, _, stage in model.graph.inputs_of(nodes):
            if kind == "solved" and stage not in model.stages:
                formulas, starts = calibration.stages[stage]
                earlier = filler.model(replace(bare, steady=starts, parameters={}), formulas)
                add_stages(_formulas_of(earlier))
                model.stages[stage] = SteadyState(earlier)

    if calibration.stages:
        sliders = [
            *model.parameters.values(),
            *model.covariance.values(),
            *model.transition,
            *model.switches.values(),
        ]
        add_stages([*_formulas_of(model), *sliders])
    return model


def _formulas_of(model: Description) -> list[Node]:
    sides = [node for item in model.equations for node in (item.left, item.right, item.static)]
    return [*sides, *model.steady.values(), *model.expectations.values()]


def _unfollowed(scanner: Scanner, values: Values, model: Description) -> list[str]:
    """Warnings about the code that is not run."""
    nodes = [*_formulas_of(model), *model.covariance.values(), *model.transition]
    used = {name for kind, name, _ in model.graph.inputs_of(nodes) if kind == "override"}
    stale = [
        f"MATLAB code on {scanner.source.place(offset)} may change '{name}'. It is not run, so the"
        " earlier value is used."
        for name, offset in values.stale.items()
        if name in used
    ]
    return stale + [
        f"A line that is not run could change values that the model uses ({line})."
        for line in scanner.script.suspects[:MOST_SUSPECTS]
    ]


def _skip_unused_lines(scanner: Scanner, values: Values) -> None:
    """List the assignments that could not be read, or that nothing reads, as a misspelt name is."""
    unused = [
        event.at
        for event in scanner.script.events
        if isinstance(event, Assignment)
        and event.name not in values.asked_for
        and event.name not in values.parameters
    ]
    for start in sorted({*values.unread, *unused} & scanner.matlab.keys()):
        scanner.skip(scanner.matlab[start])
