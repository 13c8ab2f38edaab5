"""False steps that look like true ones. Each is rejected, and its true neighbour is accepted."""

import pickle

import pytest
from sympy import (
    Abs,
    Derivative,
    Eq,
    Ge,
    Gt,
    Integral,
    Le,
    Max,
    Min,
    Ne,
    Piecewise,
    Sum,
    Symbol,
    acot,
    exp,
    floor,
    log,
    oo,
    pi,
    sqrt,
    symbols,
    tan,
)

from symbolic.paths import Path, Slope, Tends, eps, rises
from symbolic.proof import Derivation, Rejected
from symbolic.terms import Coordinate, Defined, coefficient, root, substitute, unknown

x, y, z = symbols("x y z")
k, n = symbols("k n", integer=True, nonnegative=True)
m = Symbol("m", integer=True)
P = unknown("P", "P", [x])
square = Coordinate("s", "s", x**2)
x_to_0, x_to_oo = Path("x -> 0", "", {x: eps * x}), Path("x -> oo", "", {x: x / eps})


def given(*hypotheses):
    return Derivation("A trial", hypotheses)


def rejected():
    return pytest.raises(Rejected)


def lemma(hypotheses, statement):
    d = given(*hypotheses)
    d.sign("", statement)
    return d


# Terms that are not defined everywhere


@pytest.mark.parametrize(
    "term", [Abs(1 + 1 / x), Max(1 / x, -1 / x), floor(1 / x) ** 2, Abs(Min(1 / x, 2 / x))]
)
def test_a_guarded_term_does_not_hide_the_point_that_it_is_guarded_from(term):
    # The point is one that no probe hits, so the solver alone must see it.
    away = x - 1000
    guarded = Piecewise((term.subs(x, away), Ne(away, 0)), (y, True))
    given(y > 0).sign("", guarded >= 0)
    with rejected():
        given(y < 0).sign("", guarded >= 0)


def test_a_guarded_term_in_a_hypothesis_excludes_no_point():
    with rejected():
        given(Piecewise((Abs(1 + 1 / (x - 1000)), Ne(x, 1000)), (1, True)) > 0).sign(
            "", Ne(x, 1000)
        )


def test_zero_to_a_positive_power_is_zero_however_the_power_is_written():
    given(m < 0, x > 1000).sign("", Ne((x - 1000) ** -m, 0))
    with rejected():
        given(m < 0, x >= 1000).sign("", Ne((x - 1000) ** -m, 0))


def test_the_square_root_of_a_negative_constant_is_no_real_number():
    with rejected():
        given(x > 0).sign("", Le((x + sqrt(-1)) * (x - sqrt(-1)), x**2, evaluate=False))


def test_a_piecewise_needs_a_case_for_every_point():
    partial = Piecewise((x, x < 1000))
    statement = Ge(Max(partial, y, evaluate=False), y, evaluate=False)
    given(x < 1).sign("", statement)
    with rejected():
        given().sign("", statement)


def test_a_case_covers_no_point_at_which_its_hypothesis_is_undefined():
    case = lemma([1 / (x - 1000) ** 2 > 0], Ne(x, 1000))
    with rejected():
        given().cases("", Ne(x, 1000), case)


def test_a_roots_interval_must_be_defined():
    with rejected():
        given().root("", root("r", "r", z - 1, z, -1 / (x - 1000) ** 2, 2))


def test_an_abbreviation_cannot_declare_a_sign():
    with pytest.raises(TypeError):
        Defined("gap", "gap", x - y, positive=True)


# Equations and lemmas


def test_an_inequality_is_not_an_equation():
    d = given(P > 0)
    with rejected():
        d.solve("", [P > 0], [P])
    with rejected():
        d.identity("", P, 0, by=[P > 0])


def test_solving_for_a_power_is_not_solving_for_its_base():
    equation = Eq(exp(x), 2)
    with rejected():
        given(equation).solve("", [equation], [exp(2 * x)])


def test_a_lemma_about_numbers_says_nothing_at_infinity():
    with rejected():
        given().use(lemma([x > 0], 1 / x > 0), {x: oo})


def test_equal_values_do_not_cancel_a_denominator_of_a_hypothesis():
    ratio = lemma([y / x > 0], Ne(x, 0))
    given(z > 1000).use(ratio, {x: z - 1000, y: z - 1000})
    with rejected():
        given().use(ratio, {x: z - 1000, y: z - 1000})


def test_a_limit_is_not_uniform_in_its_parameters():
    d = given(x > 0)
    d.use(lemma([x > 0, y > 0], Tends(x / y, x_to_0, 0)), {y: eps})
    with rejected():
        d.limit("", x / eps, x_to_0, 0)


def test_a_chart_needs_variables_that_the_inequality_does_not_have():
    with rejected():
        given(x > 0).certificate("", x + y > 0, {x: y})


def test_a_substitution_is_not_captured_by_an_index():
    assert substitute(Sum(k * n, (k, 0, 3)), {n: k}).doit() == 6 * k


def test_values_that_print_alike_get_different_names():
    other = unknown("P", "Q", [x])
    d = given()
    first, second = d.let("", "a", P + 1), d.let("", "a", other + 1)
    assert first == d.let("", "a", P + 1) == pickle.loads(pickle.dumps(first))
    with rejected():
        d.identity("", first, second)


# Bound variables and derivatives


@pytest.mark.parametrize("hypotheses", [[x > 0], []])
def test_the_sign_of_a_variable_says_nothing_of_its_bound_namesake(hypotheses):
    one, zero = Integral(Abs(x), (x, -1, 1)), Integral(x, (x, -1, 1))
    with rejected():
        given(*hypotheses).sign("", Eq(one, zero) | Eq(one, Integral(-x, (x, -1, 1))))


def test_a_coordinate_has_a_derivative():
    with rejected():
        given(x > 0).identity("", Derivative(square, x), 0)
    given(x > 0).identity("", Derivative(square, x), 2 * x)


def test_a_value_at_one_point_gives_no_derivative():
    with rejected():
        given(Eq(sqrt(x), 1)).identity("", Derivative(sqrt(x), x), 0)


def test_a_root_that_is_pinned_still_has_its_slope():
    r = root("r", "r", z**2 - x, z, 0, oo)
    d = given(x > 0, Eq(r, 1))
    d.use(lemma([x > 0], Gt(Slope(r, x_to_0), 0, evaluate=False)))
    with rejected():
        d.identity("", Slope(r, x_to_0), 0)


def test_inequalities_that_pin_a_root_leave_it_its_slope():
    r = root("r", "r", z**2 - x, z, 0, oo)
    d = given(x >= 1, x <= 1)
    d.use(lemma([x > 0], Gt(Slope(r, x_to_0), 0, evaluate=False)))
    d.is_root("", r, 1)
    with rejected():
        d.sign("", Eq(y, 1000) | Eq(Slope(r, x_to_0), 0))


@pytest.mark.parametrize("hypotheses", [[x >= 1, x <= 1], [(x - 1) ** 2 <= 0]])
def test_a_value_between_weak_inequalities_gives_no_derivative(hypotheses):
    d = given(*hypotheses)
    d.sign("", Eq(sqrt(x), 1))
    with rejected():
        d.identity("", Derivative(sqrt(x), x), 0)


def test_a_strict_inequality_with_a_jump_can_pin_a_value():
    d = given(Piecewise((1, Eq(x, 1)), (0, True)) > 0)
    d.cite("a value at x = 1", "", Eq(P, 1))
    with rejected():
        d.identity("", Derivative(P, x), 0)


def test_a_value_on_a_closed_half_line_gives_the_derivative():
    d = given(x >= 1)
    d.cite("a formula", "", Eq(P, x**2))
    d.identity("", Derivative(P, x), 2 * x)


def test_a_jump_has_no_derivative():
    with rejected():
        given().identity("", Derivative(Piecewise((0, x < 1000), (1, True)), x), 0)


def test_a_positive_slope_between_poles_is_not_a_rise():
    with rejected():
        given(x > 0).sign("", rises(tan(x), x_to_oo))


# Limits


def test_what_a_path_does_not_move_must_be_defined():
    given(x > 0, y > 0).limit("", y**x, x_to_0, 1)
    with rejected():
        given(x > 0, y >= 0).limit("", y**x, x_to_0, 1)
    with rejected():
        given(x > 0).limit("", x * sqrt(y), x_to_0, 0)


@pytest.mark.parametrize("term", [(y + x * y) / y, (y + 2 * x * y) / (y + x * y)])
def test_a_limit_cancels_no_denominator_that_may_be_zero(term):
    given(x > 0, y > 0).limit("", term, x_to_0, 1)
    with rejected():
        given(x > 0).limit("", term, x_to_0, 1)


def test_a_limit_may_have_a_pole_far_from_the_end_of_its_path():
    given(x > 0).limit("", 1 / (1 - x), x_to_0, 1)


def test_a_bound_on_growth_is_no_limit():
    with rejected():
        given(x > 0).series("", 1 / x, x_to_0, -1)


def test_a_root_beside_an_unknown_must_be_alone_in_its_interval():
    d = given(x > 0)
    d.cite("a limit", "", Tends(P, x_to_0, 0))
    with rejected():
        d.limit("", P + root("r", "r", (z - 1 - x) * (z - 2), z, 0, 3), x_to_0)


# Integrals, sums and coefficients


@pytest.mark.parametrize(
    ("term", "via"),
    [
        (Integral(1 + tan(x) ** 2, (x, 0, pi)), tan(x)),
        (Integral(1 / (1 + x**2), (x, -1, 1)), -acot(x)),
        (Integral(exp(-x), (x, 0, -oo)), None),
        (Integral(0, (x, 0, 1)), square),
        (Integral(1, (x, x - 1, x)), x**3),
    ],
)
def test_an_antiderivative_must_be_one_over_the_whole_range(term, via):
    with rejected():
        given().integral("", term, via=via)


def test_an_antiderivative_must_be_continuous_at_the_ends():
    term = Integral(y / x**2, (x, y, 1))
    given(y > 0, y < 1).integral("", term, 1 - y)
    with rejected():
        given(y >= 0, y < 1).integral("", term, 1 - y)


def test_a_sum_that_grows_like_a_logarithm_diverges():
    with rejected():
        given().sum("", Sum(log(k + 2) - log(k + 1), (k, 0, oo)), via=log(k + 1))


def test_a_recurrence_in_a_positive_index_skips_no_coefficient():
    j = Symbol("j", integer=True, positive=True)
    given().coefficients("", coefficient(1 + 0 * z, 1 - z / 2, z, j), 2**-j)
    with rejected():
        given().coefficients("", coefficient(1 + 0 * z, 1 + 0 * z, z, j), Max(1 - j / 2, 0))
