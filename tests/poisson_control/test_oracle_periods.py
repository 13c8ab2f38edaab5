"""Queues stopped after an exponential time: one control period, and the two observers."""

from fractions import Fraction as F

import pytest
from mpmath import mp, mpf

from numeric_checks import poisson_control as oracle
from numeric_checks.errors import Undefined
from numeric_checks.methods.precision import to_arb, to_mpf, working_digits
from numeric_checks.poisson_control.period import Period

RATES = {"lam": F(2), "mu": F(3), "nu": F(2)}  # at speed 1 the Green function falls by 1/2 and 1/3
CONTROL_RATES = [F(1, 10**12), F(2, 3), F(10**12)]


@pytest.fixture(autouse=True)
def forty_digits():
    with working_digits(40):
        yield


def agree(a, b, digits=35):
    return abs(to_mpf(a) - to_mpf(b)) <= abs(to_mpf(b)) / mpf(10) ** digits


def test_beta_is_the_root_below_one():
    assert agree(oracle.beta(**RATES, j=1), F(1, 2))
    assert oracle.beta(**RATES, j=0) == 0
    assert agree(1 - oracle.beta(lam=F(2), mu=F(1), nu=F(2, 10**40), j=2), mpf("1e-20"), 19)


@pytest.mark.parametrize("nu", CONTROL_RATES)
@pytest.mark.parametrize("j", [0, 1, 2, 9])
def test_elimination_and_the_green_function_agree(nu, j):
    point = {"lam": F(3, 2), "mu": F(3, 4), "nu": nu, "j": j}
    with working_digits(80):
        period = Period(to_arb(F(3, 2)), to_arb(j * F(3, 4)), to_arb(nu), j)
        masses = {n: period.pmf(n) for n in (0, 1, j, j + 1, 10**9)}
        transforms = {z: period.pgf(to_arb(z)) for z in (F(-1), F(0), F(2, 3), F(1))}
    assert all(agree(oracle.conditional_pmf(**point, n=n), p) for n, p in masses.items())
    assert all(agree(oracle.period_pgf(**point, z=z), f) for z, f in transforms.items())


@pytest.mark.parametrize("nu", CONTROL_RATES)
def test_below_the_maximum_the_queue_given_the_speed_is_one_period(nu):
    for j in range(4):
        point = {"lam": F(3, 2), "mu": F(3, 4), "nu": nu, "j": j}
        assert agree(oracle.conditional_mean(**point), oracle.conditional_mean(**point, s_max=4))
        assert agree(
            oracle.conditional_pmf(**point, n=6), oracle.conditional_pmf(**point, s_max=4, n=6)
        )


def test_a_huge_speed_empties_the_queue_unless_control_comes_first():
    point = dict(**RATES, j=10**30)
    assert agree(oracle.conditional_pmf(**point, n=0), mp.exp(-mpf(2) / 3), 28)
    assert agree(oracle.conditional_mean(**point), 10**30 * (1.5 * mp.exp(-mpf(2) / 3) - 0.5), 28)


def test_a_period_has_its_radius_at_the_larger_root():
    assert oracle.period_pgf(**RATES, j=1, z=3 - F(1, 10**30)) > 10**29
    for z in F(3), F(-3):
        with pytest.raises(Undefined, match="diverges"):
            oracle.period_pgf(**RATES, j=1, z=z)


@pytest.mark.parametrize("nu", CONTROL_RATES)
@pytest.mark.parametrize("infinite", [False, True])
def test_the_observers_laws_balance(nu, infinite):
    lam, mu, rho = mpf(2), mpf(3), mpf(2) / 3
    pmf = oracle.observer_mminf_pmf if infinite else oracle.observer_mm1_pmf

    def mass(i, j):
        return pmf(lam=F(2), mu=F(3), nu=nu, i=i, j=j) if i >= 0 else 0

    def service(i):
        return mu * (i if infinite else min(i, 1))

    for i, j in (0, 0), (0, 4), (3, 3), (40, 2):
        marginal = mp.exp(-rho) * rho**j / mp.factorial(j) if infinite else (1 - rho) * rho**j
        inflow = lam * mass(i - 1, j) + service(i + 1) * mass(i + 1, j)
        inflow += (i == j) * to_mpf(nu) * marginal
        assert agree((lam + service(i) + to_mpf(nu)) * mass(i, j), inflow)


@pytest.mark.parametrize(
    ("x", "y"), [(F(0), F(0)), (F(0), F(1, 5)), (F(1, 2), F(1, 5)), (F(-1, 3), F(1, 2))]
)
def test_the_mm1_observers_generating_function_sums_its_law(x, y):
    """x = 0 and x = 1/2 are the removable singularities of the functional equation."""
    series = mp.fsum(
        oracle.observer_mm1_pmf(**RATES, i=i, j=j) * to_mpf(x**i * y**j)
        for i in range(25)
        for j in range(25)
    )
    assert agree(oracle.observer_mm1_pgf(**RATES, x=x, y=y), series, 18)


def test_the_mm1_observer_converges_beyond_the_marginal_radius():
    assert agree(oracle.observer_mm1_pgf(**RATES, x=F(1, 2), y=F(1, 5)), F(29, 98))
    assert agree(oracle.observer_mm1_pgf(**RATES, x=F(0), y=F(2)), F(2, 3))
    for x, y in (3, 0), (0, -3), (F(3, 2), 1), (-2, F(3, 4)):
        with pytest.raises(Undefined, match="diverges"):
            oracle.observer_mm1_pgf(**RATES, x=F(x), y=F(y))
    with pytest.raises(Undefined, match="unstable"):
        oracle.observer_mm1_pgf(lam=F(2), mu=F(2), nu=F(1), x=F(0), y=F(0))


@pytest.mark.parametrize("nu", CONTROL_RATES)
@pytest.mark.parametrize(
    ("rho", "x", "y"), [(F(2), F(1, 3), F(-1, 2)), (F(2), F(-5), F(7)), (F(300), F(-1), F(-1, 2))]
)
def test_the_mminf_observer_has_a_confluent_generating_function(nu, rho, x, y):
    def expected(at):
        a, w = to_mpf(nu), to_mpf(rho) * (at - 1) * to_mpf(y - 1)
        return mp.exp(to_mpf(rho) * (at + to_mpf(y) - 2)) * mp.hyp1f1(a, a + 1, w)

    point = {"lam": rho, "mu": F(1), "nu": nu, "x": x, "y": y}
    found = oracle.observer_mminf_pgf(**point), oracle.observer_mminf_pgf_dx(**point)
    with working_digits(70):
        assert agree(found[0], expected(to_mpf(x)))
        assert agree(found[1], mp.diff(expected, to_mpf(x)))
