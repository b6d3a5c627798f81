"""Every setting of a view: its name in a link, its default, and how it is explained.

Links leave out settings that are at their default, so names and defaults never change.
"""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Choice:
    """The first option is the default."""

    label: str
    help: str
    options: Mapping[str, str]

    @property
    def default(self) -> str:
        return next(iter(self.options))


@dataclass(frozen=True)
class Number:
    """The slider runs from `low` to `high`; a typed value may go as far as `limits`."""

    symbol: str
    label: str
    help: str
    default: float
    low: float
    high: float
    step: float
    limits: tuple[float, float] | None = None


@dataclass(frozen=True)
class Text:
    """Checked by whatever uses it."""

    label: str
    help: str = ""
    default: str = ""


PAGES = {
    "/": "Determinacy",
    "/lyapunov": "Lyapunov",
    "/sunspots": "Sunspots",
    "/phase": "Phase",
    "/model": "Model",
    "/learn": "Learn",
}
CRITERION_NAMES = {
    "mean_square": "Mean square",
    "bounded": "Bounded",
    "lyapunov": "Lyapunov",
    "long_run_taylor": "Long-run Taylor",
    "moment": "Any moment q",
}
GLOSSARY = {
    "mean_square": (
        "Stable means a finite variance (Farmer, Waggoner and Zha). The strictest of the four."
    ),
    "bounded": "Stable means that paths stay within fixed bounds, whatever regimes come.",
    "lyapunov": (
        "Stable means that a typical path does not grow (Neusser). Rare long spells are ignored."
    ),
    "long_run_taylor": (
        "Davig and Leeper's test. It only rules out sunspots that take a simple linear form."
    ),
    "moment": (
        "Stable means a finite q-th moment: q = 0 is Lyapunov, 1 is bounded, 2 is mean square."
    ),
    "margin": (
        "The growth per period of the slowest rival solution. Above zero, every rival explodes."
    ),
    "root": "The factor by which the state grows each period along one of its own directions.",
    "exponent": (
        "The long-run growth rate per period along a path: the logarithm of a root, but for"
        " switching."
    ),
    "sunspot": (
        "A shock to beliefs alone. It moves the economy only because everyone expects it to."
    ),
    "response": "How variables move after one shock of size one, with no shocks afterwards.",
}


def _entry(row: int, column: int, default: float) -> Number:
    return Number(
        f"a{'₁₂'[row]}{'₁₂'[column]}",
        f"effect of x{'₁₂'[column]} on x{'₁₂'[row]}",
        "An entry of the matrix A.",
        default,
        -3,
        3,
        0.05,
        (-1000, 1000),
    )


def _switch(label: str, explanation: str, *order: str) -> Choice:
    return Choice(label, explanation, dict(zip(order, order, strict=True)))


FIELDS: dict[str, Choice | Number | Text] = {
    "model": Text("Model", "The equations that every page works on."),
    "digest": Text("Fingerprint of your own model"),
    "preset": Text("Preset"),
    "regimes": Choice(
        "Regimes change",
        "Whether the coefficients stay put, repeat a known pattern, or switch at random.",
        {"markov": "At random", "pattern": "In a pattern", "constant": "Never"},
    ),
    "regime": Text("Regime", "The regime that lasts for ever.", "1"),
    "pattern": Text(
        "Pattern",
        "One letter or number for each period; the pattern then repeats. Click a cell to"
        " change it.",
    ),
    "criterion": Choice(
        "Criterion",
        "With random switching, “stable” can mean several things, and they can disagree.",
        CRITERION_NAMES,
    ),
    "q": Number("q", "moment", GLOSSARY["moment"], 1, 0, 2, 0.05),
    "x": Text("Across", "The parameter on the horizontal axis."),
    "y": Text("Up", "The parameter on the vertical axis."),
    "xrange": Text("Across, from and to", "The ends of the horizontal axis, such as 0, 4."),
    "yrange": Text("Up, from and to", "The ends of the vertical axis, such as 0, 1."),
    "zoom": Text("Zoom"),
    "overlay": _switch(
        "All frontiers",
        "Also draw where each of the other criteria changes its verdict.",
        "on",
        "off",
    ),
    "shock": Text("Shock", "The shock whose effects are drawn."),
    "tab": Choice(
        "Show",
        "What the lower figure shows.",
        {
            "responses": "Responses",
            "simulation": "Simulation",
            "announced": "Announced",
            "sunspot": "Sunspot",
            "start": "From first values",
        },
    ),
    "impulse": Number("", "Shock", "The shock whose effects are drawn.", 1, 1, 1000, 1),
    "variables_shown": Text("Variables to draw", "Up to three names, parted by commas."),
    "spell": Number(
        "k",
        "announced periods",
        "For k periods regime 2 holds and the shock equals one; then regime 1 holds for ever. All"
        " of it is announced today.",
        4,
        1,
        16,
        1,
        (1, 100),
    ),
    "seed": Number("", "Seed", "Picks the random draws.", 0, 0, 10**9, 1),
    "exponent": Choice(
        "Exponent",
        "The smallest exponent decides determinacy; the largest is how fast most paths grow.",
        {"smallest": "Smallest", "largest": "Largest"},
    ),
    "draw": Choice(
        "Draw as",
        "Four views of the same exponents.",
        {"heatmap": "Heatmap", "contours": "Contours", "surface": "Surface", "line": "Line"},
    ),
    "c1": Text("c₁"),
    "c2": Text("c₂"),
    "size": Number(
        "",
        "Sunspot size",
        "The standard deviation of the shock to beliefs.",
        0.2,
        0,
        2,
        0.01,
        (0, 1000),
    ),
    "system": Choice(
        "System",
        "What the diagram shows: the current model, a matrix of your own, or an example.",
        {
            "model": "The current model",
            "free": "Any 2×2 system (Lecture 13)",
            "appendix_b": "A periodic saddle (Neusser B)",
            "appendix_d": "A random saddle (Neusser D)",
            "rotation_1": "Stable, yet explosive (Neusser A1)",
            "rotation_2": "Stable, yet explosive (Neusser A2)",
            "fwz_12": "Exploding variance (FWZ 12)",
            "fractal": "A fractal cloud",
        },
    ),
    "time": Choice(
        "Time",
        "ẋ = Ax + b in continuous time, or x′ = Ax + b from one period to the next.",
        {"continuous": "Continuous", "discrete": "Discrete"},
    ),
    "a11": _entry(0, 0, 1),
    "a12": _entry(0, 1, 2),
    "a21": _entry(1, 0, 0),
    "a22": _entry(1, 1, -1),
    "b1": Number(
        "b₁", "push on x₁", "A constant that shifts the rest point.", 1, -5, 5, 0.1, (-1000, 1000)
    ),
    "b2": Number(
        "b₂", "push on x₂", "A constant that shifts the rest point.", 2, -5, 5, 0.1, (-1000, 1000)
    ),
    "trace": Text("Trace"),
    "determinant": Text("Determinant"),
    "start": Text("Starting points"),
    "date": Number(
        "t",
        "date",
        "The period whose arrows and stable and unstable directions are drawn.",
        0,
        0,
        20,
        1,
    ),
    "stay": Number(
        "p₁₁", "stay in regime 1", "The chance that regime 1 lasts another period.", 0.8, 0, 1, 0.01
    ),
    "input": Choice(
        "Start from",
        "Write a model as equations or as matrices, or study the smallest cases.",
        {
            "equations": "Equations",
            "matrices": "Matrices",
            "scalar": "One equation",
            "plans": "Three-period plans",
        },
    ),
    "example": Text("Example", "Fills in the matrices.", "wage_contracts"),
    "lambda": Number(
        "λ", "root", "The coefficient in E x′ = λx + z.", 1.25, -2, 2, 0.01, (-10, 10)
    ),
    "rho": Number(
        "ρ", "persistence of z", "The share of z that is left one period later.", 0.5, 0, 0.99, 0.01
    ),
    "bubble": Number(
        "b₀", "bubble", "How far from the forward solution x starts.", 0.1, -1, 1, 0.01, (-100, 100)
    ),
    "gamma": Number(
        "γ",
        "pull of promises",
        "How much effort that is promised for tomorrow already helps today.",
        1.5,
        0,
        3,
        0.05,
    ),
    "present": _switch("Present", "One large figure and big type, for a projector.", "off", "on"),
    "sliders": Text("Sliders to show"),
    "lesson": Text("Lesson", "Each lesson sets the controls for you."),
    "step": Number("", "Step", "", 1, 1, 9, 1),
}

# Long texts travel compressed, after the # of a link.
TEXTS = {
    "source": Text("Equations", "A Dynare .mod file. Type, paste or drop one here."),
    "form": Text(
        "Form",
        "Sims's form covers every linear model; Blanchard and Kahn's names the predetermined"
        " variables.",
    ),
    "g0": Text("Γ₀", "Multiplies today's y, or its rate of change. It may be singular."),
    "g1": Text("Γ₁", "Multiplies last period's y, or its level in continuous time."),
    "c": Text("C", "Constants, one for each equation. Leave it blank for none."),
    "psi": Text("Ψ", "One column for each shock z."),
    "pi": Text("Π", "One column for each expectational error η."),
    "a": Text("A", "Takes today's x to its expected value next period."),
    "b": Text("B", "One column for each input u."),
    "coefficients": Text("N₁ … Nₖ", "The coefficients on the first to the k-th lag of y."),
    "variables": Text(
        "Names of variables", "Parted by commas. A header row in the first matrix works too."
    ),
    "shocks": Text("Names of shocks", "Parted by commas."),
    "predetermined": Text(
        "Predetermined",
        "The variables that the past fixes, parted by commas. The others are free to jump.",
    ),
    "initial": Text("Their first values", "One number for each predetermined variable."),
    "future": Text(
        "Announced path",
        "One row for each date and one column for each shock, all known at date 0.",
    ),
    "bound": Text(
        "Growth bound",
        "The fastest growth allowed: a modulus (blank is 1), or a real part (blank is 0) in"
        " continuous time.",
    ),
    "restrictions": Text(
        "Separate bounds",
        "One row for each combination H y that is restricted: H's entries, then its own bound. The"
        " rest may grow freely.",
    ),
}
FORMS = {
    "sims": "Sims, discrete time",
    "continuous": "Sims, continuous time",
    "saddle": "Blanchard-Kahn",
    "order": "One equation of order k",
}
