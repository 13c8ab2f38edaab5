"""Each kind of step accepts something true, and rejects something false that is close to it."""

import pytest
from sympy import Abs, Eq, Integral, Max, Rational, Sum, Symbol, exp, log, oo, sqrt, symbols

from symbolic.paths import Path, Scales, Slope, Tends, eps, falls, rises
from symbolic.proof import Derivation, Rejected
from symbolic.terms import Coordinate, Defined, coefficient, root, unknown

x, y, z, lam, mu = symbols("x y z lam mu")
k, n = symbols("k n", integer=True, nonnegative=True)
rho = Defined("rho", "rho", lam / mu)
P, Q = (unknown(name, name, [lam, mu]) for name in "PQ")
busy = root("b", "b", lam * z**2 - (lam + mu + x) * z + mu, z, 0, 1)
x_to_0, x_to_oo = Path("x -> 0", "", {x: eps * x}), Path("x -> oo", "", {x: x / eps})


def queue(*more):
    return Derivation("A queue", [lam > 0, mu > 0, x > 0, *more])


def rejected():
    return pytest.raises(Rejected)


def test_hypotheses_that_nothing_satisfies_prove_nothing():
    with rejected():
        queue(lam < mu, rho > 1)


def test_a_cited_fact_is_listed_and_may_not_contradict():
    d = queue()
    d.cite("Little's law", "", P > 0)
    assert d.assumes == ["Little's law"]
    with rejected():
        d.cite("nonsense", "", lam < 0)
    with rejected():
        queue().cite("a theorem", "", P > 0, since=[lam < mu])


def test_identity_works_modulo_a_root():
    queue().identity("", lam * (1 - busy) + x + mu, mu / busy)
    with rejected():
        queue().identity("", lam * (1 - busy) + x + mu, mu / busy + Rational(1, 10**60))


def test_identity_needs_its_denominators():
    left = (lam**2 - mu**2) / (lam - mu)
    queue(lam < mu).identity("", left, lam + mu)
    with rejected():
        queue().identity("", left, lam + mu)
    d = queue()
    d.identity("", left, lam + mu, removable=True)
    assert d.assumes


def test_a_square_root_has_one_sign():
    queue(lam < mu).identity("", sqrt((lam - mu) ** 2), mu - lam)
    with rejected():
        queue(lam < mu).identity("", sqrt((lam - mu) ** 2), lam - mu)


def test_exponents_add():
    queue().identity("", exp(x / lam) * exp(x / mu), exp(x * (lam + mu) / (lam * mu)))
    with rejected():
        queue().identity("", exp(x / lam) * exp(x / mu), exp(x / (lam + mu)))


def test_a_combination_may_not_divide_by_zero():
    def divided(*more):
        d = queue(*more)
        d.identity("", P, Q, by=[d.cite("balance", "", Eq((lam - mu) * P, (lam - mu) * Q))])

    divided(lam < mu)
    with rejected():
        divided()


def test_solve_needs_known_equations_and_a_determinant():
    equations = [Eq(P + Q, 1), Eq(lam * P, mu * Q)]
    d = queue()
    with rejected():
        d.solve("", equations, [P, Q])
    d.cite("balance", "", *equations)
    assert d.solve("", equations, [P, Q])[0] == mu / (lam + mu)
    d = queue()
    singular = d.cite("balance", "", Eq(P + Q, 1), Eq(lam * P + mu * Q, lam))
    with rejected():
        d.solve("", singular, [P, Q])


def test_a_root_must_exist_and_be_alone():
    queue().root("", busy)
    with rejected():
        queue().root("", root("t", "t", z**2 + lam, z, 0, 1))
    with rejected():  # a change of sign, but three roots
        queue().root("", root("t", "t", (z - 1) * (z - 2) * (z - 3), z, 0, 4))


def test_the_other_root_is_not_the_root():
    smaller = root("t", "t", (z - rho) * (z - 2), z, 0, 1)
    queue(lam < mu).is_root("", smaller, rho)
    with rejected():
        queue(lam < mu).is_root("", smaller, 2)


@pytest.mark.parametrize(
    ("true", "false"),
    [
        (lam**2 + mu**2 >= 2 * lam * mu, lam**2 + mu**2 > 2 * lam * mu),
        (busy < mu / (mu + x), busy < mu / (lam + mu + x)),
        (exp(-x) > 1 - x, exp(-x) > 1 - x / 2),
        (log(1 + x) < x, log(1 + x) < x / 2),
        (Max(lam, mu) >= Abs(lam - mu), Max(lam, mu) >= lam + mu),
        ((x - 1000) ** 2 + 1 > 0, (x - 1000) ** 2 > Rational(1, 10**30)),
        ((x / (1 + x)) ** n <= 1, (x / (1 + x)) ** n < 1),
        (rises(busy, x_to_0), falls(busy, x_to_0)),
        (Slope(x / (1 + x), x_to_0) > 0, Slope(x / (1 + x**2), x_to_0) > 0),
    ],
)
def test_sign(true, false):
    queue().sign("", true)
    with rejected():
        queue().sign("", false)


def test_a_form_must_equal_the_difference():
    with rejected():
        queue().sign("", lam > mu, form=lam + mu)


def test_a_coordinate_keeps_its_definition():
    load = Coordinate("load", "", lam / mu)
    queue(Eq(load, 1)).identity("", lam, mu)
    with rejected():
        queue().sign("", load < 1)


def test_a_certificate_must_cover_the_domain():
    a, b = symbols("a b")
    chart = {lam: a, mu: a + b}
    queue(lam < mu).certificate("", mu**3 > lam**2 * mu, chart)
    with rejected():
        queue().certificate("", mu**3 > lam**2 * mu, chart)
    with rejected():
        queue(lam <= mu).certificate("", mu**3 > lam**2 * mu, chart)
    with rejected():
        queue(lam < mu).certificate("", mu**2 > 2 * lam**2, chart)


def test_a_limit_respects_the_order_of_parameters():
    assert queue(lam < mu).limit("", busy, x_to_0).value == 1
    assert queue(lam > mu).limit("", busy, x_to_0).value == mu / lam
    with rejected():
        queue().limit("", busy, x_to_0, 1)
    radical = sqrt((lam - mu) ** 2 + x)
    queue(lam < mu).limit("", radical, x_to_0, mu - lam)
    with rejected():
        queue(lam < mu).limit("", radical, x_to_0, lam - mu)


def test_a_path_may_not_leave_the_domain():
    d = queue(x < 1)
    d.cite("a formula for small x", "", Eq(unknown("R", "R", [x]), 1 / x))
    with rejected():
        d.limit("", unknown("R", "R", [x]), x_to_oo, 0)


def test_limits_at_infinity_and_orders_of_growth():
    assert queue(lam < mu).limit("", (lam - mu) / x, x_to_0).value == -oo
    queue().limit("", x**5 * exp(-lam * x), x_to_oo, 0)
    queue().sign("", Scales(busy, x_to_oo, 1))
    for false in (Scales(busy, x_to_oo, 2), Tends(exp((lam - mu) * x), x_to_oo, 0)):
        with rejected():
            queue().sign("", false)


def test_series():
    queue(lam < mu).series("", busy, x_to_0, 2, 1 - eps * x / (mu - lam))
    with rejected():
        queue(lam < mu).series("", busy, x_to_0, 3, 1 - eps * x / (mu - lam))
    with rejected():
        queue().series("", x * log(x), x_to_0, 1, 0)


def test_a_root_series_must_start_the_right_root():
    path, critical = Path("x -> 0", "", {x: eps**2 * x}), Eq(lam, mu)
    queue(critical).root_series("", busy, path, 1 - eps * sqrt(x / mu), 3)
    for start in (1 + eps * sqrt(x / mu), 1 - 2 * eps * sqrt(x / mu)):
        with rejected():
            queue(critical).root_series("", busy, path, start, 3)


def test_a_squeeze_needs_a_bound_that_vanishes():
    queue().squeeze("", busy, x_to_oo, 0, mu / x)
    with rejected():
        queue().squeeze("", busy, x_to_oo, 0, Rational(1))


def test_integral():
    assert queue().integral("", Integral(y * exp(-mu * y), (y, 0, oo))) == 1 / mu**2
    with rejected():
        queue().integral("", Integral(exp(-mu * y), (y, 0, x)), 1 / mu)
    with rejected():
        queue().integral("", Integral(y, (y, 0, x)), via=y**2)
    with rejected():  # diverges unless lam < mu
        queue().integral("", Integral(exp((lam - mu) * y), (y, 0, oo)), 1 / (mu - lam))
    with rejected():  # a pole inside the range
        queue().integral("", Integral(1 / (y - 1) ** 2, (y, 0, 2)), -2, via=1 / (1 - y))


def test_sum():
    queue(lam < mu).sum("", Sum(k * rho**k, (k, 0, oo)), rho / (1 - rho) ** 2)
    queue().sum("", Sum(k, (k, 0, n)), n * (n + 1) / 2)
    with rejected():
        queue(lam > mu).sum("", Sum(rho**k, (k, 0, oo)), 1 / (1 - rho))
    with rejected():
        queue().sum("", Sum(k, (k, 0, n)), via=k**2 / 2)


def test_coefficients():
    term = coefficient(1 + 0 * z, (1 - lam * z) ** 2, z, n)
    queue().coefficients("", term, (n + 1) * lam**n)
    with rejected():
        queue().coefficients("", term, (n + 1 + n * (n - 1)) * lam**n)


def test_induction_needs_both_its_halves():
    p = unknown("p", "p", [lam], n)

    def solved(formula):
        d = queue()
        d.cite("a recurrence", "", Eq(p(0), 1), Eq(p(n + 1), lam * p))
        d.induction("", Eq(p, formula), n)

    solved(lam**n)
    for false in (2 * lam**n, mu**n):
        with rejected():
            solved(false)


def test_a_lemma_brings_its_hypotheses():
    lemma = Derivation("A lemma", [y > 1])
    fact = lemma.sign("", y**2 > y)
    queue().use(lemma, at={y: 1 + x})
    lemma.instance("", fact, {y: 2 * y})
    with rejected():
        queue().use(lemma, at={y: x})
    with rejected():
        queue().use(lemma, at={y: 1 + x}, taking=[y**2 > 2 * y])
    with rejected():
        lemma.instance("", fact, {y: y / 2})


def test_a_value_must_be_what_its_symbol_was_declared_to_be():
    w = Symbol("w", positive=True)
    lemma = Derivation("A lemma")
    lemma.sign("", w + 1 / w >= 2, n**2 >= n)
    for at in ({w: lam - mu}, {n: Rational(1, 2)}):
        with rejected():
            queue().use(lemma, at=at)


def test_cases_must_cover_everything():
    below, above, rest = queue(lam < mu), queue(lam > mu), queue(lam >= mu)
    queue().cases("", Max(lam, mu) >= lam, below, rest)
    with rejected():
        queue().cases("", (lam - mu) ** 2 > 0, below, above)


def test_a_comparison_needs_a_place_on_the_path():
    queue().compare("", falls(x, x_to_0), Rational(1, 2))
    with rejected():
        queue().compare("", falls(x, x_to_0), 2)


def test_a_name_means_its_value():
    d = queue()
    name = d.let("", "s", mu - lam)
    d.identity("", name + lam, mu)
    with rejected():
        d.let("", "t", 1 / (mu - lam))


def test_a_hypothesis_at_one_point_says_nothing_of_a_slope():
    with rejected():
        queue(Eq(x, 1)).identity("", Slope(x, x_to_0), 0)
