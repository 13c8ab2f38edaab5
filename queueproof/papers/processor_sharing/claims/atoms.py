"""Sections 5 and 6: the atom, and the law of the sojourn time."""

from __future__ import annotations

from functools import partial

from sympy import Abs, Expr, Rational, exp, log

from queueproof.checking.claims import Claim, Fault, Statement, equal
from queueproof.checking.draws import between
from queueproof.papers.processor_sharing.claims.common import OVER, WAVE, Typed, at
from queueproof.papers.processor_sharing.model import distance, other_atoms, simulated_atom
from symbolic.processor_sharing import atoms
from symbolic.processor_sharing.atoms import BETA, UNDISTURBED, size
from symbolic.processor_sharing.notation import (
    CONSTANT,
    arrivals,
    atom,
    lam,
    mu,
    q0,
    services,
    tagged_atom,
    x,
)

_VIRTUAL, _TAGGED = atom.at(eta=1), tagged_atom.at(eta=1)
_virtual, _tagged = (partial(atoms.constant_point_mass, tagged) for tagged in (False, True))
_SIZES = ["0.10536", "0.69315", "2.30259"]
_FIGURE_4 = [at(rate, 1, 10, x=job) for rate in (2, "1/2") for job in _SIZES]
_TABLE_1 = ["3.37152", "22.1808", "73.68288", "1.63308", "10.743825", "35.690145"]
_ROUNDED = {"10.74": "2.17e-5", "73.7": "9.83e-33", "35.7": "3.13e-16"}
_VARYING = [at("1/2", "2*t", 1, x="1/2"), at(WAVE, "1 + t/4", 2, x="2/3")]
_SMALL = [at("1/2", 1, 1, x="1/2"), at(WAVE, "1 + t/4", 2, x="1/4")]
_SWITCH = (
    "Section 5 switches from the virtual job of (1.2) to a tagged one. A virtual job takes no "
    "share, so the initial jobs have the whole server and one of them ends sooner."
)
_LATER = "The weights in (5.2) and in section 5 are the tagged job's. The limit theorems stand."
_RATES_OUT = arrivals(UNDISTURBED) + atoms.share(False) * services(UNDISTURBED)


def _rounds_to(value: Expr, printed: str, point: Typed, **more: object) -> Statement:
    """The value lies within half a unit of the last digit printed."""
    digits, _, power = printed.partition("e")
    unit = Rational(10) ** (int(power or 0) - len(digits.partition(".")[2]))
    that = Abs(value - Rational(printed)) < unit / 2
    return Statement(that, at=[point], **more)  # type: ignore[arg-type]


def _masses(*printed: str) -> list[Statement]:
    points = [_FIGURE_4[i] for i in (1, 4, 2, 5)]
    return [_rounds_to(exp(-BETA), *pair) for pair in zip(printed, points, strict=True)]


def _atoms(term: Expr, proof: object, *printed: str) -> list[Statement]:
    pairs = zip(printed, _FIGURE_4[::3], strict=True)
    return [_rounds_to(term, *pair, proof=proof) for pair in pairs]


CLAIMS = [
    Claim(
        "sec-5-atom",
        "Section 5",
        "The law of $T(x)$ has an atom at $(1 + q_0) x$, and no other.",
        [
            Statement(
                _VIRTUAL > 0, proof=partial(atoms.unaccelerated, False), also=_VARYING, points=1
            ),
            Statement(equal(simulated_atom, _VIRTUAL), at=_SMALL),
            Statement(other_atoms < Rational(1, 2000), at=_SMALL),
        ],
        reading="In 100,000 runs no other time has a share of 1 in 2000.",
        over=OVER,
        record="holds/simulated",
    ),
    Claim(
        "thm-5.1.a",
        "Theorem 5.1",
        "If all initial jobs are larger than $x$ and nothing arrives before $(1 + q_0) x$, the "
        "sojourn time of (1.2) is $(1 + q_0) x$.",
        [
            Statement(
                equal(atoms.replayed, UNDISTURBED),
                given=[size > x],
                also=[{"q0": 1, "x": 1, "size": "3/2"}],
            )
        ],
        fault=Fault(
            "substantive",
            _SWITCH,
            "The initial jobs must be larger than $(1 + q_0) x/q_0$. As printed, the theorem is "
            "true of a tagged job. Both are checked for initial jobs of one size.",
            [
                Statement(equal(atoms.replayed, UNDISTURBED), given=[size > UNDISTURBED / q0]),
                Statement(equal(atoms.tagged_replayed, UNDISTURBED), given=[size > x]),
            ],
            _LATER,
        ),
        given=[q0 > 0],
        proof=atoms.among_equal_jobs,
        over={**OVER, size: between(0, 9)},
        record="fails/proved",
    ),
    Claim(
        "eq-5.1.a",
        "Theorem 5.1, equation (5.1)",
        r"The sojourn time of (1.2) is $(1 + q_0) x$ with probability $e^{-\beta}$, where "
        r"$\beta = \Lambda((1 + q_0) x) + q_0 M(x)$.",
        [Statement(equal(_VIRTUAL, exp(-BETA)), also=_SMALL[:1])],
        fault=Fault(
            "substantive",
            _SWITCH
            + r" At constant rates and $q_0 > 0$ the formula is $e^{\mu x}$ times too large.",
            r"The exponent is the integral of $\lambda + \mu$ up to $(1 + q_0) x$, or of $\lambda$ "
            "alone if $q_0 = 0$.",
            [Statement(equal(_VIRTUAL, exp(-_RATES_OUT)), also=_VARYING, points=1)],
            _LATER,
        ),
        proof=partial(atoms.unaccelerated, False),
        over=OVER,
        uses=["thm-5.1.a"],
        record="fails/proved",
    ),
    Claim(
        "eq-5.1.b",
        "Equation (5.1), read for a tagged job",
        "At constant rates the formula is the atom of a tagged job.",
        [equal(_TAGGED, exp(-BETA))],
        given=[CONSTANT],
        proof=_tagged,
        over=OVER,
        record="holds/proved",
    ),
    Claim(
        "eq-5.1.c",
        "Equation (5.1), read for a tagged job",
        "It is also that atom when the service rate is a function of clock time.",
        [Statement(equal(_TAGGED, exp(-BETA)), also=_VARYING)],
        fault=Fault(
            "substantive",
            "The printed term reads the service rate on the clock of attained service.",
            r"The service term is $\frac{q_0}{1 + q_0} M((1 + q_0) x)$.",
            [
                Statement(
                    equal(
                        _TAGGED, exp(-arrivals(UNDISTURBED) - q0 / (1 + q0) * services(UNDISTURBED))
                    ),
                    also=_VARYING,
                    points=1,
                )
            ],
            "None: the examples have constant rates.",
        ),
        proof=partial(atoms.unaccelerated, True),
        over=OVER,
        record="fails/proved",
    ),
    Claim(
        "eq-5.3",
        "Equation (5.3)",
        r"At constant rates $\beta(x) = (\lambda (q_0 + 1) + \mu q_0) x$.",
        [equal(BETA, (lam * (q0 + 1) + mu * q0) * x)],
        given=[CONSTANT],
        proof=atoms.exponent,
        over=OVER,
        record="holds/proved",
    ),
    Claim(
        "fig-4",
        "Figure 4, with equation (5.2)",
        r"In the six settings of Table 1, $T(x)$ is roughly an atom of weight $e^{-\beta}$ mixed "
        "with the normal law of the limit theorems.",
        [Statement(distance < Rational(2, 25), at=_FIGURE_4)],
        reading="The Kolmogorov distance from the simulated law is below 0.08.",
        gap="The plot is not available.",
        record="holds/simulated",
    ),
    Claim(
        "table-1",
        "Table 1",
        r"The sizes 0.10536, 0.69315 and 2.30259 are the 10th, 50th and 90th percentiles of the "
        r"unit exponential law, and $\beta$ has the six values printed.",
        [
            *(
                _rounds_to(-log(1 - Rational(level, 10)), job, {})
                for level, job in zip((1, 5, 9), _SIZES, strict=True)
            ),
            *(
                Statement(equal(BETA, Rational(value)), at=[point])
                for value, point in zip(_TABLE_1, _FIGURE_4, strict=True)
            ),
        ],
        record="holds/proved",
    ),
    Claim(
        "sec-5-atoms",
        "Section 5, last paragraph",
        r"At $x = 0.10536$ the atom of the sojourn time of (1.2) weighs 0.034 for $\lambda = 2$ "
        r"and 0.20 for $\lambda = 1/2$.",
        _atoms(_VIRTUAL, _virtual, "0.034", "0.20"),
        fault=Fault(
            "substantive",
            _SWITCH,
            "They weigh 0.0309 and 0.1758. The printed weights are the tagged job's.",
            [
                *_atoms(_VIRTUAL, _virtual, "0.0309", "0.1758"),
                *_atoms(_TAGGED, _tagged, "0.034", "0.20"),
            ],
            "None: the atoms are still large enough to be seen.",
        ),
        uses=["eq-5.1.a"],
        record="fails/proved",
    ),
    Claim(
        "sec-5-masses",
        "Section 5, last paragraph",
        r"At the two larger sizes $e^{-\beta}$ is 2.33e-10, 2.17e-5, 9.83e-33 and 3.13e-16.",
        _masses("2.33e-10", "2.17e-5", "9.83e-33", "3.13e-16"),
        fault=Fault(
            "misprint",
            r"Three of the four do not match the values of $\beta$ in Table 1. They match those "
            "values rounded to 10.74, 73.7 and 35.7.",
            "They are 2.33e-10, 2.16e-5, 1.00e-32 and 3.16e-16.",
            [
                *_masses("2.33e-10", "2.16e-5", "1.00e-32", "3.16e-16"),
                *(_rounds_to(exp(-Rational(beta)), mass, {}) for beta, mass in _ROUNDED.items()),
            ],
            "None: all four are negligible.",
        ),
        reading="The powers of ten, which are damaged in the text, are restored.",
        record="fails/proved",
    ),
    Claim(
        "sec-6-convolution",
        "Section 6",
        "The density of $T(x)$ is well approximated by a normal density convolved with a point "
        "mass.",
        [Statement(_VIRTUAL < Rational(4, 25), at=_FIGURE_4[3:4], proof=_virtual)],
        fault=Fault(
            "misprint",
            "That convolution is a shifted normal law, which has no atom.",
            "The approximation (5.2) is a mixture of the two.",
            [Statement(distance < Rational(2, 25), at=_FIGURE_4[3:4])],
            "None.",
        ),
        reading="A law with no atom is within the Kolmogorov distance 0.08 of `fig-4` only if the "
        "true atom is below 0.16.",
        record="fails/proved",
    ),
]
