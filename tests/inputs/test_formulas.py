import pickle
import random

import pytest
import sympy as sp

from queueproof.errors import InputError
from queueproof.inputs.formulas import (
    Expectation,
    Probability,
    Signature,
    Variance,
    Vocabulary,
    plain_text,
    read_comparisons,
    read_condition,
    read_definition,
    read_formula,
    read_statement,
)

NAMES = "lam mu mu_h rho rho_a p q t x H N S I beta gamma q0 pi0_l s_max r_star"
SYMBOLS = sp.symbols(NAMES, positive=True)
lam, mu, mu_h, rho, rho_a, p, q, t, x, H, N, S, I, beta, gamma, q0, pi0_l, s_max, r_star = SYMBOLS
n, k = sp.symbols("n k", integer=True, nonnegative=True)
pmf, response, idle = (sp.Function(name) for name in ("pmf", "mean_response", "idle"))
KNOWN = Vocabulary(
    {symbol.name: symbol for symbol in SYMBOLS} | {"load": lam / mu},
    {
        "pmf": Signature(lambda given: pmf(given.get("n", n)), ("n",)),
        "idle": Signature(lambda given: idle()),
        "mean_response": Signature(
            lambda given: response(sp.Symbol(given.get("policy", "policy"))),
            ("policy",),
            {"policy": ("fcfs", "lcfs")},
        ),
    },
    state={"k": k},
)

PLAIN = {
    "1-rho^2": 1 - rho**2,
    "-x**2": -(x**2),
    "2^3^2": 512,
    "x^-1*p": p / x,
    "lam/mu/p*q": lam * q / (mu * p),
    "0.1 + 1e-30": sp.Rational(1, 10) + sp.Rational(1, 10**30),
    "lambda*mu_H": lam * mu_h,
    "beta*gamma + N*S*I": beta * gamma + N * S * I,
    "2lam(1 - load)": 2 * lam * (1 - lam / mu),
    "rho^2(1 - rho)": rho**2 * (1 - rho),
    "mu**H + mu^(H)": 2 * mu**H,
    "ln(x) + sin(x)^2": sp.log(x) + sp.sin(x) ** 2,
    "6/5 + sin(2*pi*t/5)/5": sp.Rational(6, 5) + sp.sin(2 * sp.pi * t / 5) / 5,
    "Piecewise((6/5, t < 25), (1/5, True))": sp.Piecewise(
        (sp.Rational(6, 5), t < 25), (sp.Rational(1, 5), True)
    ),
    "min(x, 1) + max(p, q) + |x - abs(p - 1)|": sp.Min(x, 1) + sp.Max(p, q) + abs(x - abs(p - 1)),
    "1/Piecewise((x, 1 < 0), (p, q < 1 or 1 < 0), (1, True))": sp.Piecewise(
        (1 / p, q < 1), (1, True)
    ),
    "pmf(n=3) + pmf + pmf() + idle(1 - x)": pmf(3) + 2 * pmf(n) + idle() * (1 - x),
    "mean_response(policy = FCFS)": response(sp.Symbol("fcfs")),
    "E(k^2) - Var(k) + P(k > 0)": Expectation(k**2) - Variance(k) + Probability(k > 0),
    "P(k > 2 | k < 9)": Probability((k > 2) & (k < 9)) / Probability(k < 9),
    "E(2|k - 1|)": Expectation(2 * abs(k - 1)),
}
PASTED = {
    "2λ²/(μ(1 − ρ))": 2 * lam**2 / (mu * (1 - rho)),
    "𝜆·µ × ρ⁻¹": lam * mu / rho,
    "λμ + λpq + μ_H": lam * mu + lam * p * q + mu_h,
    "ρ¹⁰ + q₀ + ρA": rho**10 + q0 + rho_a,
    "½λ + √(1 + ρ) + √x": lam / 2 + sp.sqrt(1 + rho) + sp.sqrt(x),
    "λ\u00a0+\u2009μ,": lam + mu,
}
LATEX = {
    r"\frac{\lambda}{\mu\left(1-\rho\right)}": lam / (mu * (1 - rho)),
    r"$\lambda(1-x) \cdot \gamma$": lam * (1 - x) * gamma,
    r"\left(1-\rho\right)\mu.": (1 - rho) * mu,
    r"\frac12\lambda^2\mu + \dfrac1\mu": lam**2 * mu / 2 + 1 / mu,
    r"\sqrt[3]{x} + \sqrt{x}p": sp.cbrt(x) + sp.sqrt(x) * p,
    r"\rho^A + \rho^{A} + \pi_0^L + r^*": 2 * rho_a + pi0_l + r_star,
    r"\mu_{H}\,s_{\max} + \mu_Hp + q_0": mu_h * s_max + mu_h * p + q0,
    r"\lambda te^{-\lambda t}": lam * t * sp.exp(-lam * t),
    r"\begin{cases} p, & \text{if } x < 1, \\ q & \text{otherwise} \end{cases}": sp.Piecewise(
        (p, x < 1), (q, True)
    ),
    r"\min\{x, 1\} + \log x": sp.Min(x, 1) + sp.log(x),
    r"\mathbb{E}[k]^2 + \Pr(k \ge 1)": Expectation(k) ** 2 + Probability(k >= 1),
    r"\text{mean\_response}(\text{policy}=\text{lcfs})": response(sp.Symbol("lcfs")),
}


@pytest.mark.parametrize(("typed", "meant"), (PLAIN | PASTED | LATEX).items())
def test_a_formula_means_what_a_reader_would_take_it_to(typed, meant):
    formula = read_formula(typed, KNOWN)
    assert formula == meant
    assert read_formula(plain_text(formula, KNOWN), KNOWN) == formula


@pytest.mark.parametrize(
    ("typed", "character", "cause"),
    [
        ("1/2x", 4, "ambiguous"),
        ("λ/μ(1 − ρ)", 4, "ambiguous"),
        ("1 + rho^A", 5, "write rho_a"),
        (r"\mu^{H}", 1, "write mu_h"),
        ("μH", 1, r"mu_h or mu\*H"),
        ("e^-2x", 5, "where the exponent ends"),
        ("rho^2x", 6, "where the exponent ends"),
        (r"\rho^10", 6, "one digit"),
        ("sin 2x", 6, "argument ends"),
        ("log x^2", 6, "bracket"),
        ("(1 − ρ)2", 8, "for a power"),
        ("1 + λ2", 5, r"write λ\^2"),
        (r"2\frac{1}{2}", 2, "mixed number"),
        ("λ\nμ − λ", 3, "fraction bar"),
        ("pmf(3)", 1, r"pmf\(n="),
        ("pmf(m=3)", 5, "unknown argument"),
        ("pmf(n=1, n=2)", 10, "twice"),
        ("mean_response(policy=fifo)", 22, "fcfs, lcfs"),
        ("lam/(mu - ", 5, "cut off"),
        ("lam +", 5, "cut off"),
        ("(lam]", 5, "closed by"),
        ("lam)", 4, "closes nothing"),
        ("lam * / mu", 7, "out of place"),
        ("2*lamb", 3, "did you mean lam"),
        ("sqr(x)", 1, "did you mean sqrt"),
        ("pq", 1, r"p\*q"),
        ("0,5*lam", 2, "decimal comma"),
        ("“lam”", 1, "curly quote"),
        (r"\sum_k x", 1, r"\\sum is not known"),
        ("1/(x - x)", 4, "divides by zero"),
        ("1/(1/0)", 6, "divides by zero"),
        ("sqrt(-2)", 1, "negative"),
        ("log(0)", 1, "no real value"),
        ("x + inf", 5, "inf"),
        ("x*(p < 1)", 4, "not a condition"),
        ("k + 1", 1, "inside E, Var or P"),
        ("E(k - E(k))", 7, "nested"),
        ("P(k)", 3, "condition"),
        ("__import__('os')", 1, "subscript"),
        ("lam.real", 4, "no meaning"),
        ("  ", 1, "nothing"),
    ],
)
def test_a_refusal_gives_the_position_and_the_cause(typed, character, cause):
    with pytest.raises(InputError, match=f"at character {character} of .*{cause}"):
        read_formula(typed, KNOWN)


@pytest.mark.parametrize(
    "typed",
    [
        "9^9^9^9",
        "((x^100)^100)^100",
        "(((9^99)^99)^99)^99",
        "(lam + mu + p + q + t + x)^500",
        "*".join(f"(lam + mu + p + q + t + x + N + {i})" for i in range(60)),
        "2^(x + 10^9)",
        "x^x^x^x^x",
        "exp(10^9*log(2))",
        "exp(exp(exp(9)))",
        "(1 + sqrt(2))^9999*(1 + pi)^9999",
        "12^(996/997)*12^(990/991)*12^(982/983)",
        "sqrt(10^3999 + 1)",
        "1e999999999",
        "*".join(["10^3999"] * 1000),
        "(" * 4000 + "x" + ")" * 4000,
        "-" * 9000 + "x",
        "x + " * 3000 + "x",
    ],
    ids=lambda typed: typed[:25],
)
def test_a_formula_past_the_limits_is_refused(typed):
    with pytest.raises(InputError, match=r"at most|up to|over \d+|longer than|deeply|too high"):
        read_formula(typed, KNOWN)


def test_abbreviations_cannot_pile_up_past_the_limits():
    known, name = KNOWN, "x"
    with pytest.raises(InputError, match="written out"):
        for i in range(40):
            name, value = read_definition(f"a{i} = sin({name}) + cos({name})", known)
            known = known.with_names({name: value})


def test_statements_come_back_unevaluated():
    for typed, sign in [("1 == 1", "=="), ("lam = lam", "=="), ("λ ≥ 0", ">="), ("2 < 1", "<")]:
        statement = read_statement(typed, KNOWN)
        assert statement.rel_op == sign
        assert read_statement(plain_text(statement), KNOWN) == statement
    assert read_comparisons(r"0 < p \le 1", KNOWN) == (sp.Lt(0, p, evaluate=False), p <= 1)


@pytest.mark.parametrize("typed", ["lam", "lam != mu", "0 < p < 1", "p < 1 and q < 1", "p =="])
def test_a_statement_is_one_comparison(typed):
    with pytest.raises(InputError, match="at character"):
        read_statement(typed, KNOWN)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("p < q <= 1", (p < q) & (q <= 1)),
        ("p < 1 or q < 1 and not x == 2", (p < 1) | ((q < 1) & sp.Ne(x, 2))),
        ("(p < 1 or q < 1) and (x + 1)*t != 2", ((p < 1) | (q < 1)) & sp.Ne((x + 1) * t, 2)),
        (r"p \neq 1, q \leq 2", sp.Ne(p, 1) & (q <= 2)),
        ("s_max == inf", sp.Eq(s_max, sp.oo, evaluate=False)),
    ],
)
def test_conditions(typed, meant):
    assert read_condition(typed, KNOWN) == meant
    assert read_condition(plain_text(meant), KNOWN) == meant


def test_a_definition_needs_a_free_name():
    assert read_definition("θ = 1 - load", KNOWN) == ("theta", 1 - lam / mu)
    for typed, cause in [("mu=1", "in use"), ("exp=1", "fixed"), ("2a=1", "name"), ("a", "form")]:
        with pytest.raises(InputError, match=cause):
            read_definition(typed, KNOWN)


def test_stationary_quantities_are_typeset_and_survive_pickling():
    formula = read_formula("E(k)^2*P(k == 1)", KNOWN)
    assert pickle.loads(pickle.dumps(formula)) == formula
    assert r"\operatorname{E}\left[k\right]^{2}" in sp.latex(formula)


def random_formula(rng, depth):
    if depth == 0:
        return rng.choice(["lam", "mu", "H", "x", "2", "3", "0.7", "pi", "e", "pmf(n=2)", "E(k)"])
    shape = rng.choice(
        [
            *["({}) + ({})", "({}) - ({})", "({})*({})", "({})/({})"] * 3,
            *["-({})", "({})^2", "({})^-3", "({})^(2/3)", "mu^({})", "sqrt({})", "exp({})"],
            *["log({})", "cos({})", "abs({})", "min({}, {})", "max({}, {})"],
            "Piecewise(({}, x < {} and not H == 2), (1, True))",
        ]
    )
    return shape.format(*(random_formula(rng, rng.randrange(depth)) for _ in range(2)))


def test_printing_then_reading_gives_the_same_formula():
    rng, read = random.Random(8), 0
    for _ in range(400):
        try:
            formula = read_formula(random_formula(rng, 4), KNOWN)
        except InputError:
            continue
        read += 1
        assert read_formula(plain_text(formula, KNOWN), KNOWN) == formula
    assert read > 350


def damaged(rng, text, texts):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(text) + 1)
        other = rng.choice(texts)
        at = rng.randrange(len(other))
        insert = rng.choice(["", other[at : at + rng.randint(1, 9)], chr(rng.randrange(0x2300))])
        text = text[:start] + insert + text[start + rng.randint(0, 3) :]
    return text


def test_damaged_text_is_read_or_refused_with_a_position():
    rng, texts, refused = (
        random.Random(8),
        [*PLAIN, *PASTED, *LATEX, "0 < p <= inf or not x = 1"],
        0,
    )
    for _ in range(3000):
        reader = rng.choice([read_formula, read_formula, read_condition, read_statement])
        try:
            plain_text(reader(damaged(rng, rng.choice(texts), texts), KNOWN), KNOWN)
        except InputError as error:
            assert "at character" in str(error)
            refused += 1
    assert 1000 < refused < 2950
