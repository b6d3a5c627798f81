"""The lessons. Each step opens a view, asks for a prediction, and says what a move then shows."""

from collections.abc import Mapping
from dataclasses import dataclass

from layouts.presets import fwz, neusser, settings


@dataclass(frozen=True)
class Step:
    """`moved` is the change to `query` that `answer` describes."""

    page: str
    query: Mapping[str, str]
    controls: tuple[str, ...]
    text: str
    question: str
    moved: Mapping[str, str]
    answer: str


@dataclass(frozen=True)
class Lesson:
    title: str
    steps: tuple[Step, ...]


def _scalar(root: str) -> dict[str, str]:
    return settings(input="scalar") | {"lambda": root}


def _free(a11: float, a12: float, a21: float, a22: float) -> dict[str, str]:
    entries = {"a11": a11, "a12": a12, "a21": a21, "a22": a22, "b1": 0, "b2": 0}
    return settings(system="free", time="discrete") | {
        key: f"{value:g}" for key, value in entries.items()
    }


def _fixed_rule(**parameters: float) -> dict[str, str]:
    return settings(parameters, regimes="constant", x="phi_1", y="iota_1", xrange="0,3")


def _pattern(pattern: str, phi: float) -> dict[str, str]:
    return settings(
        {"phi_1": phi},
        regimes="pattern",
        pattern=pattern,
        x="phi_1",
        y="kappa",
        xrange="0,6",
        draw="line",
    )


_BUBBLES = (
    Step(
        "/model", _scalar("1.25"), ("bubble", "lambda"),
        r"The smallest model of expectations is $E_t x_{t+1} = \lambda x_t + z_t$. Solve it *forward*, and $x$ is a discounted sum of future $z$. A *bubble* $b_0\lambda^t$ can be added, and the equation still holds.",
        r"Here $\lambda = 1.25$. Is any bubble small enough to stay harmless?",
        {"bubble": "0.01"},
        r"No. Even $b_0 = 0.01$ grows 87 times over in 20 periods. Only the forward solution is stable, so the model is *determinate*.",
    ),
    Step(
        "/model", _scalar("1.25"), ("lambda", "bubble"),
        r"Solve it *backward* instead, and $x$ is a sum of past $z$, weighted by powers of $\lambda$. So far that path explodes as well.",
        r"Lower $\lambda$ to 0.8. How many of the three paths will be stable?",
        {"lambda": "0.8"},
        r"All three. With $|\lambda| < 1$ bubbles fade, so stability no longer picks one solution. The model is *indeterminate*.",
    ),
)  # fmt: skip
_SADDLES = (
    Step(
        "/phase", _free(0.7, 0.2, 0.2, 1.4), ("a22", "a11"),
        r"Now two variables move as $x_{t+1} = A x_t$. Say the past fixes $x_1$, while $x_2$ may jump. One root of $A$ is stable and one is not: a *saddle*. For each $x_1$, just one $x_2$ lies on the stable line.",
        r"Lower $a_{22}$ to 0.6. How many values of $x_2$ will lead to rest?",
        {"a22": "0.6"},
        "All of them. Both roots are now stable, so nothing pins down the jump. Too few unstable roots mean many solutions.",
    ),
    Step(
        "/phase", _free(0.7, 0.2, 0.2, 1.4), ("a11", "a22"),
        "Each unstable root imposes one condition, and each jump variable can meet one. That is Blanchard and Kahn's count.",
        r"Raise $a_{11}$ to 1.5. Can a jump in $x_2$ still lead to rest?",
        {"a11": "1.5"},
        r"No, unless $x_1$ is zero already. Two unstable roots impose two conditions on one jump, so there is no stable solution.",
    ),
)  # fmt: skip
_COUNTING = (
    Step(
        "/phase", _free(2, 0, 0, 0.5), ("a12",),
        r"Here $x_1' = 2x_1$ is fixed by the past, and $x_2' = 0.5\,x_2$ may jump. The count is right: one unstable root for one jump. But the stable line is upright, so no jump in $x_2$ can reach it. The *rank condition* fails.",
        r"Raise $a_{12}$ to 1, so that $x_2$ affects $x_1$. Do the roots change? Does the answer?",
        {"a12": "1"},
        r"The roots stay 0.5 and 2, but the stable line tilts to $x_2 = -1.5\,x_1$. Now a jump can reach it.",
    ),
    Step(
        "/", settings({"rho_s": 1.05}, regimes="constant", x="phi_1", y="rho_s", xrange="0,3", yrange="0.5,1.2"), ("p.phi_1", "p.rho_s"),
        r"In this New Keynesian model the supply disturbance explodes, as $\rho^s = 1.05$. That makes three unstable roots for two jump variables.",
        r"Lower $\phi_1$ to 0.5, which turns one root stable and makes the count right. Is there a solution then?",
        {"p.phi_1": "0.5"},
        "No. No jump in inflation or output can stop the disturbance itself. It matters *which* roots are unstable, not only how many.",
    ),
)  # fmt: skip
_TAYLOR = (
    Step(
        "/", _fixed_rule(phi_1=2), ("p.phi_1",),
        r"The central bank sets $i_t = \phi\,\pi_t + \iota\,x_t$. Inflation $\pi$ and the output gap $x$ can both jump, so both roots must be unstable.",
        r"With $\iota = 0$, how low can $\phi$ go before one root enters the circle?",
        {"p.phi_1": "0.95"},
        r"To 1. Below it, higher expected inflation *lowers* the real rate, which raises demand and confirms the expectation. This is the *Taylor principle*.",
    ),
    Step(
        "/", _fixed_rule(phi_1=0.9, iota_1=1), ("p.kappa", "p.iota_1"),
        r"Lasting inflation also raises output a little, so reacting to output helps. The frontier is $\phi + \frac{1-\beta}{\kappa}\,\iota = 1$.",
        r"Flatten the Phillips curve to $\kappa = 0.05$. Will $\phi = 0.9$ with $\iota = 1$ be enough?",
        {"p.kappa": "0.05"},
        r"Yes. The frontier tilts, and $0.9 + 0.3 > 1$. What counts is the whole long-run response to inflation.",
    ),
)  # fmt: skip
_PATTERNS = (
    Step(
        "/lyapunov", _pattern("TP", 2), ("p.phi_1", "pattern"),
        r"Let a Taylor rule (T) and an interest peg (P) take turns. What matters is growth over a whole cycle, the *Floquet exponents* of $A_P A_T$. The model is determinate where the lower curve is above zero.",
        r"On average $\phi$ is now 1. How tough must the T periods be?",
        {"p.phi_1": "2.45"},
        r"Tougher than an average suggests: $\phi$ must exceed 2.40.",
    ),
    Step(
        "/lyapunov", _pattern("TTTTPPPP", 1.85), ("p.phi_1", "pattern"),
        r"Now each policy lasts four periods. At $\phi = 1.85$ the model is determinate.",
        r"Raise $\phi$ to 3. Is a tougher rule safer?",
        {"p.phi_1": "3"},
        r"No: determinacy is lost from 1.96 to 4.72. A tough rule also *turns* the state, and here it turns it towards the direction that the peg shrinks.",
    ),
)  # fmt: skip
_TOGETHER = (
    Step(
        "/phase", settings(system="rotation_1"), ("date",),
        r"In $x_{t+1} = A_t x_t$, every $A_t$ here has the roots $\pm 0.866$. Frozen at any date, the system would be stable. But $A_t$ turns a little each period.",
        "Move the date on to 9. Will the point close in on zero?",
        {"date": "9"},
        "It runs away, by 38% a period in the long run. The roots of each matrix say little about their product.",
    ),
    Step(
        "/phase", settings(system="fwz_12"), ("stay",),
        r"Two stable matrices now come at random. Staying in a regime halves the state, but each switch doubles it. With $p_{11} = 0.8$ the mean of $\|x_t\|^2$ grows by 31% a period.",
        r"Raise $p_{11}$ to 0.9. The matrices are the same; is the verdict?",
        {"stay": "0.9"},
        "No. Switches are now rare enough, and the second moment shrinks by about 1% a period. Stability belongs to the matrices and the chain together.",
    ),
)  # fmt: skip
_SPILLOVER = (
    Step(
        "/sunspots", fwz(2.5, 0.75), ("p.phi_2", "p.p11"),
        r"Regime 1 is passive, with $\phi_1 = 0.8$, and regime 2 is active. Each point on a curve is a *sunspot*: a belief that persists at the rate $c_1$ in one regime and $c_2$ in the other. It is stable in the shaded region.",
        r"Lower $\phi_2$ to 1.05, which is still active. Will a curve reach the region?",
        {"p.phi_2": "1.05"},
        r"Yes, for $c_2$ from about 0.75 to 1. People in the active regime expect a return to the passive one, so its sunspots spill over.",
    ),
    Step(
        "/sunspots", fwz(1.05, 0.75), ("p.p11", "p.phi_2"),
        r"Spells of the passive regime last $1/(1-p_{11}) = 4$ periods on average.",
        r"Raise $p_{11}$ to 0.9. Which values of $c_2$ will be stable then?",
        {"p.p11": "0.9"},
        r"Every value from $-1$ to just over 1. Click along the thick stretch: under the same active rule, inflation can be jagged or smooth.",
    ),
    Step(
        "/sunspots", fwz(1.05, 0.75), ("p.phi_2",),
        "The curves hold only sunspots that move along one line in each regime. The verdict comes from an exact test that covers them all.",
        r"At $\phi_2 = 1.16$ the curve has just left the region. Is the model determinate?",
        {"p.phi_2": "1.16"},
        r"Not yet: a richer sunspot is still stable. Determinacy starts at $\phi_2 = 1.169$. A crossing proves indeterminacy, but no crossing proves nothing.",
    ),
)  # fmt: skip
_VERDICTS = (
    Step(
        "/", fwz(2.5, 0.75), ("p.phi_2", "p.phi_1"),
        r"A model is determinate if every rival solution explodes. With random regimes, *explodes* can refer to the variance, to a bound, to a typical path, or to the mean. Each meaning draws its own frontier.",
        r"Lower $\phi_2$ to 1.1. Which criterion gives up first?",
        {"p.phi_2": "1.1"},
        "Mean square. It is the strictest, so its region lies inside the other three, which all still say determinate.",
    ),
    Step(
        "/", neusser(), ("p.phi_1", "p.p22"),
        r"Here regime 2 is a peg, which lasts another period with probability $p_{22} = 0.5$. By Lyapunov exponents a tough enough $\phi_1$ gives determinacy.",
        r"Raise $\phi_1$ to 4. Will the bounded and mean-square criteria agree?",
        {"p.phi_1": "4"},
        r"No, and no $\phi_1$ would help. Under the peg one root is 0.42, so a bubble that bursts when the peg ends need only grow by $0.42/0.5 < 1$ to be expected.",
    ),
)  # fmt: skip
_PROMISES = (
    Step(
        "/model", settings(input="plans", gamma="0"), ("gamma",),
        r"A planner picks efforts $x_1$ and $x_2$ to shrink a problem $k$. Today's loss is $x_1^2 + (k_1 - \gamma E x_2)^2$. With $\gamma = 0$ it ignores tomorrow's effort, and tomorrow the planner keeps to the plan.",
        r"Raise $\gamma$ to 1.5, so that promises help today. Will the planner still keep them?",
        {"gamma": "1.5"},
        "No. The plan promises more effort than the planner wants once date 2 has come. The two plans share date 1 and part at date 2.",
    ),
)  # fmt: skip

LESSONS = {
    "bubbles": Lesson("Forward, backward and bubbles", _BUBBLES),
    "saddles": Lesson("Saddle paths and counting roots", _SADDLES),
    "counting": Lesson("When counting fails", _COUNTING),
    "taylor": Lesson("The Taylor principle", _TAYLOR),
    "patterns": Lesson("When tougher is worse", _PATTERNS),
    "together": Lesson("Stable regimes that explode", _TOGETHER),
    "spillover": Lesson("Sunspots that spill over", _SPILLOVER),
    "verdicts": Lesson("One model, four verdicts", _VERDICTS),
    "promises": Lesson("Plans and promises", _PROMISES),
}


def step_of(name: str, number: int) -> tuple[str, int, Step]:
    """The nearest step that exists."""
    name = name if name in LESSONS else next(iter(LESSONS))
    number = min(max(number, 1), len(LESSONS[name].steps))
    return name, number, LESSONS[name].steps[number - 1]


def step_query(name: str, number: str) -> dict[str, str]:
    name, _, step = step_of(name, int(number) if number in list("123456789") else 1)
    return {"lesson": name, **step.query}
