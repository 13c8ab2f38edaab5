import math
import random
from fractions import Fraction as F

import pytest
from mpmath import mp, mpf

from numeric_checks.errors import Undefined
from numeric_checks.methods.matrix_analytic import LevelChain, StationaryLaw
from numeric_checks.methods.precision import to_mpf, working_digits


@pytest.fixture(autouse=True)
def forty_digits():
    with working_digits(40):
        yield


def close(x, y):
    return abs(to_mpf(x) - to_mpf(y)) <= 1000 * mp.eps * abs(to_mpf(y))


def queue(lam, mu):
    return LevelChain([{1: [[lam]]}], {1: [[lam]], -1: [[mu]]})


def two_phases(lam, mu, alpha, batch=(1,)):
    ups = {k: [[lam[0] * p, 0], [0, lam[1] * p]] for k, p in enumerate(batch, 1)}
    idle = {0: [[0, alpha[0]], [alpha[1], 0]], **ups}
    return LevelChain([idle], {-1: [[mu[0], 0], [0, mu[1]]], **idle})


def random_chain(seed, down, up, size):
    """Sparse rates of many sizes; the low levels have other numbers of phases and long jumps."""
    rng = random.Random(seed)
    sizes = [rng.randint(1, 3), rng.randint(1, 3)] + [size] * (down + up + 20)

    def block(level, jump):
        return [
            [
                F(rng.choice([0, 1, 2, 7]), rng.choice([3, 10, 10**9]))
                + (jump == -1 and j == i % sizes[level - 1]) * 3 * size * up**2
                + (jump == 1 and j == i)
                for j in range(sizes[level + jump])
            ]
            for i in range(sizes[level])
        ]

    top = 2 + down
    boundary = [{k: block(n, k) for k in range(-n, up + 4)} for n in range(top)]
    return LevelChain(boundary, {k: block(top, k) for k in range(-down, up + 1)})


def assert_balanced(chain, law, level):
    """The flow into each state of the level equals the flow out."""

    def blocks(n):
        return chain.boundary[n] if n < len(chain.boundary) else chain.repeating

    reach = max(abs(k) for row in [*chain.boundary, chain.repeating] for k in row)
    near = {n: law.level(n) for n in range(max(0, level - reach), level + reach + 1)}
    for j, mass in enumerate(near[level]):
        out = sum(to_mpf(x) for block in blocks(level).values() for x in block.tolist()[j])
        into = sum(
            p * to_mpf(blocks(n)[level - n][i, j])
            for n in near
            if level - n in blocks(n)
            for i, p in enumerate(near[n])
        )
        assert close(into, mass * out)


@pytest.mark.parametrize("rho", [F(1, 10**50), F(2, 7), 1 - F(1, 10**12), 1 - F(1, 10**90)])
@pytest.mark.parametrize("mu", [F(3, 10**12), F(10**12, 7)])
def test_mm1_is_geometric_at_every_load_and_time_scale(rho, mu):
    law = StationaryLaw(queue(rho * mu, mu))
    for n in [0, 1, 7, 10**6, 10**18, 10**45]:
        with working_digits(200):
            tail = to_mpf(rho) ** n
        assert close(law.tail(n)[0], tail)
        assert close(law.level(n)[0], tail * to_mpf(1 - rho))
    for k in range(6):
        assert close(law.factorial_moment(k)[0], math.factorial(k) * (rho / (1 - rho)) ** k)
    for z in [0, F(1, 3), F(-1, 2)]:
        assert close(law.pgf(z)[0], (1 - rho) / (1 - rho * z))
    assert close(law.R[0][0, 0], rho)
    assert close(law.G[0][0, 0], 1)


@pytest.mark.parametrize(
    ("down", "up", "size"), [(1, 1, 4), (1, 2, 3), (1, 6, 2), (3, 1, 2), (2, 3, 2), (2, 7, 2)]
)
@pytest.mark.parametrize("seed", range(3))
def test_random_chains_balance_at_near_and_far_levels(seed, down, up, size):
    chain = random_chain(seed, down, up, size)
    law = StationaryLaw(chain)
    for level in [*range(down + 5), 1000]:
        assert_balanced(chain, law, level)
    masses = [sum(law.level(n)) for n in range(12)]
    assert close(sum(masses) + sum(law.tail(12)), 1)
    low = sum(n * (n - 1) * p for n, p in enumerate(masses))
    assert close(low + sum(law.factorial_moment(2, first=12)), sum(law.factorial_moment(2)))
    z = mpf(2) ** -14
    assert close(sum(law.pgf(z)), sum(p * z**n for n, p in enumerate(masses)))


@pytest.mark.parametrize("alpha", [F(1, 10**30), F(1), F(10**12)])
@pytest.mark.parametrize("lam_h", [F(1, 2), 1, F(3, 2), F(19, 10) - F(2, 10**12)])
@pytest.mark.parametrize("batch", [(1,), (F(1, 2), 0, 0, 0, F(1, 2))])
def test_stiff_and_heavy_queues_conserve_work_and_keep_their_digits(alpha, lam_h, batch):
    mean = sum(k * p for k, p in enumerate(batch, 1))
    chain = two_phases((F(1, 10) / mean, F(lam_h) / mean), (1, 1), (alpha, alpha), batch)
    law = StationaryLaw(chain)
    assert close(sum(law.level(0)), -chain.drift())
    assert close(law.tail(0)[0], F(1, 2))
    with working_digits(150):
        finer = StationaryLaw(chain)
    assert all(map(close, law.factorial_moment(2), finer.factorial_moment(2)))
    assert all(map(close, law.tail(10**18), finer.tail(10**18)))


def test_batches_of_up_to_a_hundred_give_the_textbook_mean():
    lam = F(1, 60)
    law = StationaryLaw(two_phases((lam, lam), (1, 1), (F(1, 3), 2), [F(1, 100)] * 100))
    work = sum(F(k * (k + 1), 200) for k in range(1, 101))
    assert close(sum(law.factorial_moment(1)), lam * work / (1 - lam * F(101, 2)))


def test_service_in_pairs_has_the_golden_ratio():
    chain = LevelChain([{1: [[1]]}, {1: [[1]], -1: [[1]]}], {1: [[1]], -2: [[1]]})
    assert close(StationaryLaw(chain).tail(50)[0], mp.phi**-50)


@pytest.mark.parametrize("batch", [(1,), (0, 0, 1)])
def test_ten_thousand_digits(batch):
    with working_digits(10_000):
        chain = two_phases((F(1, 30), F(11, 30)), (1, 1), (F(1, 7), F(2, 3)), batch)
        assert close(sum(StationaryLaw(chain).level(0)), -chain.drift())


def test_an_entry_of_g_that_only_a_long_climb_reaches_is_found():
    size, lam = 12, F(1, 10**40)
    advance = [[lam * (j == min(i + 1, size - 1)) for j in range(size)] for i in range(size)]
    serve = [[int(i == j) for j in range(size)] for i in range(size)]
    g = StationaryLaw(LevelChain([{1: advance}], {1: advance, -1: serve})).G[0]
    # Every path with 11 arrivals counts, and a Catalan number of them have no more.
    assert abs(g[0, size - 1] / to_mpf(58786 * lam**11) - 1) < 1e-35
    assert g[1, 0] == 0


def test_states_never_visited_have_exactly_no_mass():
    law = StationaryLaw(two_phases((F(1, 9), 0), (1, 0), (1, 2), (0, 0, 0, 1)))
    assert law.G[0][0, 1] == law.G[0][1, 1] == 0
    assert StationaryLaw(queue(0, 1)).tail(1) == [0]
    in_twos = StationaryLaw(LevelChain([{2: [[1]]}, {2: [[1]]}], {2: [[1]], -2: [[3]]}))
    assert in_twos.level(10**6 + 1) == [0]
    assert close(in_twos.level(4)[0], F(2, 27))


def test_levels_left_for_good_have_no_mass():
    law = StationaryLaw(LevelChain([{1: [[5]]}, {1: [[1]]}], {1: [[1]], -1: [[2]]}))
    assert law.level(0) == [0]
    assert close(law.factorial_moment(1)[0], 2)


def test_drift_is_exact_and_the_worst_class_decides():
    assert queue(1, 1 + F(1, 10**99)).drift() == -F(1, 10**99)
    assert two_phases((1, 3), (2, 2), (0, 0)).drift() == 1
    with pytest.raises(Undefined, match="unstable"):
        StationaryLaw(two_phases((1, 3), (2, 2), (5, 5)))


def test_a_chain_with_two_fates_is_refused():
    fork = {0: [[0, 1, 1], [0, 0, 0], [0, 0, 0]]}
    drain = {-1: [[1, 0, 0], [0, 1, 0], [0, 0, 1]]}
    with pytest.raises(Undefined, match="2 separate classes"):
        StationaryLaw(LevelChain([fork], drain))
    assert StationaryLaw(LevelChain([fork], drain, start=(0, 2))).level(0) == [0, 0, 1]


@pytest.mark.parametrize("z", [3, -3])
def test_the_generating_function_is_refused_outside_its_disc(z):
    with pytest.raises(Undefined, match="diverges"):
        StationaryLaw(queue(1, 2)).pgf(z)


@pytest.mark.parametrize(
    ("boundary", "repeating", "cause"),
    [
        ([{1: [[-1]]}], {-1: [[1]]}, "negative"),
        ([{1: [[1, 1]]}], {-1: [[1]]}, "1 by 2, not 1 by 1"),
        ([{1: [[1]]}], {-2: [[1]]}, "below level 0"),
        ([{1: [[1]]}], {}, "at least one block"),
    ],
)
def test_bad_blocks_are_refused(boundary, repeating, cause):
    with pytest.raises(ValueError, match=cause):
        LevelChain(boundary, repeating)


def speed_control(lam, nu, top):
    """At rate nu the speed is set to the number of jobs, or to `top` if that is less."""
    speeds = range(top + 1)

    def blocks(n):
        served = {-1: [[i * (i == j) for j in speeds] for i in speeds]} if n else {}
        return served | {
            0: [[nu * (j == n) for j in speeds] for _ in speeds],
            1: [[lam * (i == j) for j in speeds] for i in speeds],
        }

    return LevelChain([blocks(n) for n in range(top)], blocks(top))


def test_two_speeds_under_poisson_control_have_a_rational_mean():
    assert close(sum(StationaryLaw(speed_control(1, F(1, 2), 2)).factorial_moment(1)), F(7, 3))


def test_minute_probabilities_of_a_wide_chain_keep_their_digits():
    chain = speed_control(F(47, 5), 10**12, 15)
    law = StationaryLaw(chain)
    assert 0 < law.level(0)[15] < 1e-150
    for level in [0, 7, 15, 40]:
        assert_balanced(chain, law, level)
