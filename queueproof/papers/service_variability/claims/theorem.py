"""The model of section 3, Theorem 1, and the last steps of its proof."""

from sympy import Eq

from queueproof.checking.claims import Claim, Fault, Statement, equal
from queueproof.papers.service_variability.claims.common import (
    DRAWS,
    NOISY,
    SMALL,
    a_of,
    once,
    printed_a,
)
from queueproof.papers.service_variability.terms import (
    environment_at_end,
    environment_at_level,
    joint_cdf,
)
from symbolic.paths import Tends
from symbolic.service_variability import sojourns, theorem
from symbolic.service_variability.notation import (
    COLUMN,
    ENTRY,
    ROW,
    STRIP,
    delta,
    i,
    inverse,
    j,
    jump_rate,
    m,
    onward,
    rate,
    s,
    sd,
    states,
    switch,
    transform,
    v,
    z,
)

_c = ROW.z - ROW.q + v
_THEOREM = equal(transform, inverse * (COLUMN.z - COLUMN.q + v) * a_of(COLUMN))
_SOURCE = delta * _c * a_of(ROW)
_ROW_SUM = equal((ROW.z + v) * transform, _SOURCE + onward + ROW.q * transform)
_VALID = [*ENTRY, *STRIP, *NOISY]
_other = transform(3 - i, j, v, s)
_TWO = {"given": [Eq(states, 2)], "proof": theorem.two_states, "also": [SMALL | {"i": 1, "j": 1}]}
_EVENT = [SMALL | {"work": "exp:1", "j": 2, "x": 1}]

MODEL_AND_THEOREM = [
    Claim(
        "sec-3-reward",
        "Section 3",
        r"If every $\sigma_i$ is 0, the model is an ordinary Markov reward model.",
        [
            Statement(
                equal((s + ROW.mu * (v - ROW.q)) * transform - ROW.mu * onward, delta),
                given=[*ENTRY, *STRIP, Eq(ROW.sigma, 0)],
                proof=theorem.one_row,
                points=4,
            ),
            *(
                once(
                    Tends(expr, sojourns.NO_NOISE, limit),
                    given=[sd > 0, v >= 0],
                    proof=sojourns.vanishing_noise,
                )
                for expr, limit in ((z, s / m), ((z + rate + v) * printed_a(m, sd, -rate), 1 / m))
            ),
        ],
        over=DRAWS,
        reading=r"On the work axis the chain has the generator $\mathrm{diag}(\mu) Q$ and earns "
        r"time at the rates $\mu_i$, so $(s I + \mathrm{diag}(\mu)(v I - Q)) G^{\star *} = I$. The "
        "factors of (8) tend to those of this equation.",
        record="holds/proved",
    ),
    Claim(
        "eq-6",
        "Equations (4) and (6)",
        "The $g_{ij}$ of (14) and Theorem 1 is the density of $X(w)$ jointly with $M(X(w)) = j$, "
        "which (6) writes as $M(x) = j$.",
        [
            Statement(equal(environment_at_end, joint_cdf - joint_cdf(j, 0)), at=_EVENT),
            Statement(equal(environment_at_level, joint_cdf), at=_EVENT),
        ],
        reading="$M$ is not defined at negative times, so (4) is compared on $0 < T \\le x$ only. "
        "The right sides are what Theorem 1 computes.",
        fault=Fault(
            "substantive",
            "Once $X$ has crossed a jump time the new state stays in force, even if $X$ falls "
            "back. So the state at the end is not that of the environment at the time $X(w)$.",
            "Read $J(w) = M(S(w))$ for the end state, with $S$ the running maximum of $X$.",
            [once(_THEOREM, given=_VALID, proof=theorem.all_rows, over=DRAWS)],
            "Only the definition is at fault. Sums over $j$, and so all moments, are unaffected.",
        ),
        record="fails/numeric",
    ),
    Claim(
        "thm-1",
        "Theorem 1, equations (7) to (10)",
        r"With the end state $J(w)$ and any number of states, $G^{\star *} = (Z + v I - Q)^{-1} "
        r"(Z - Q^D + v I) A^{\star *}$ for $s > 0$ and small $v$.",
        [_THEOREM],
        given=_VALID,
        over=DRAWS,
        proof=theorem.all_rows,
        reading="The variables are real. Both sides are analytic, so they then agree for complex "
        "ones too.",
        uses=["eq-14", "eq-16", "eq-20", "eq-21"],
        record="holds/proved",
    ),
]

LAST_STEPS = [
    Claim(
        "eq-21",
        "Equation (21), and the matrix equation that ends the proof",
        r"The second term of (15) transforms to a sum over the other states, and $(Z + v I) "
        r"G^{\star *} = (Z - Q^D + v I) A^{\star *} + Q G^{\star *}$.",
        [equal(switch, onward / _c), _ROW_SUM],
        given=_VALID,
        over=DRAWS,
        proof=theorem.one_row,
        uses=["eq-14", "eq-20"],
        record="holds/proved",
    ),
    Claim(
        "eq-22",
        "Equation (22)",
        r"Each entry solves three equivalent equations, whose sums are over $q_{ik} g_{kj}$, "
        r"$q_{ij} g_{kj}$ and $q_{kj} g_{kj}$.",
        [
            once(equal(transform, delta * a_of(ROW) + onward / _c), proof=theorem.one_row),
            Statement(equal(_c * transform, _SOURCE + jump_rate * _other), **_TWO),  # type: ignore[arg-type]
            Statement(
                equal(
                    (ROW.z + v) * transform,
                    _SOURCE + jump_rate * transform + jump_rate(3 - i, j) * _other,
                ),
                **_TWO,  # type: ignore[arg-type]
            ),
        ],
        given=_VALID,
        over=DRAWS,
        reading="The second and third lines are written out for two states.",
        fault=Fault(
            "misprint",
            "The second line has $q_{ij}$ and the third $q_{kj}$ where the first has $q_{ik}$.",
            "Every sum is over $q_{ik} g_{kj}$.",
            [
                once(equal(_c * transform, _SOURCE + onward), proof=theorem.one_row),
                once(_ROW_SUM, proof=theorem.one_row),
            ],
            "Nothing depends on it: the matrix form that follows is right.",
        ),
        uses=["eq-20", "eq-21"],
        record="fails/proved",
    ),
]
