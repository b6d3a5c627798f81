"""The long texts, which travel compressed after the # of a link."""

from layouts.controls import Field

SOURCE = "source"
MAIN = "main"  # the source's path, if the model has other files
FILE, BINARY = "file:", "base64:"  # each before the path of such a file
_FIELDS = [
    Field(SOURCE, "Equations", "A Dynare .mod file. Type, paste or drop one here."),
    Field(
        "form",
        "Form",
        "Sims's form covers every linear model; Blanchard and Kahn's names the predetermined"
        " variables.",
    ),
    Field("g0", "Γ₀", "Multiplies today's y, or its rate of change. It may be singular."),
    Field("g1", "Γ₁", "Multiplies last period's y, or its level in continuous time."),
    Field("c", "C", "Constants, one for each equation. Leave it blank for none."),
    Field("psi", "Ψ", "One column for each shock z."),
    Field("pi", "Π", "One column for each expectational error η."),
    Field("a", "A", "Takes today's x to its expected value next period."),
    Field("b", "B", "One column for each input u."),
    Field("coefficients", "N₁ … Nₖ", "The coefficients on the first to the k-th lag of y."),
    Field(
        "variables",
        "Names of variables",
        "Parted by commas. A header row in the first matrix works too.",
    ),
    Field("shocks", "Names of shocks", "Parted by commas."),
    Field(
        "predetermined",
        "Predetermined",
        "The variables that the past fixes, parted by commas. The others are free to jump.",
    ),
    Field("initial", "Their first values", "One number for each predetermined variable."),
    Field(
        "future",
        "Announced path",
        "One row for each date and one column for each shock, all known at date 0.",
    ),
    Field(
        "bound",
        "Growth bound",
        "The fastest growth allowed: a modulus (blank is 1), or a real part (blank is 0) in"
        " continuous time.",
    ),
    Field(
        "restrictions",
        "Separate bounds",
        "One row for each combination H y that is restricted: H's entries, then its own bound. The"
        " rest may grow freely.",
    ),
]
TEXTS = {field.key: field for field in _FIELDS}
TYPED = [key for key in TEXTS if key != SOURCE]  # the matrices, and what goes with them


def of_the_equations(key: str) -> bool:
    return key in (SOURCE, MAIN) or key.startswith((FILE, BINARY))


def is_a_text(key: str) -> bool:
    return key in TEXTS or of_the_equations(key)
