from fractions import Fraction as F

import pytest
from flint import arb_mat
from mpmath import mp, mpf

from numeric_checks import fluctuating_load as oracle
from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.precision import settle, spread, to_arb, to_mpf, working_digits

NAMES = ["lam_l", "lam_h", "mu_l", "mu_h", "alpha_l", "alpha_h"]


def model(text, **batches):
    return dict(zip(NAMES, map(F, text.split()), strict=True)) | batches


CALM = model("2/7 9/10 5/6 6/5 1/3 3/4")
OVERLOAD = model("3/10 11/4 7/5 3/2 2/9 5/8")
BATCHES = model(
    "1/5 3/4 6/5 3/2 1/4 2/3", batch_l=(F(2, 3), F(1, 3)), batch_h=(F(1, 2), 0, 0, F(1, 2))
)
EMPTY = model("0 0 2/3 1/5 1 2")
REGIMES = {
    "calm": CALM,
    "overload": OVERLOAD,
    "batches": BATCHES,
    "load one": model("1/4 3/2 4/5 3/2 1/6 2/5"),
    "load one, slow": model("1/4 3/2 4/5 3/2 1e-30 3e-30"),
    "overload, slow": model("3/10 11/4 7/5 3/2 2e-30 7e-30"),
    "fast": model("3/10 11/4 7/5 3/2 2e11 1e12"),
    "heavy": model("1/10 1.899999999998 1 1 1 1"),
    "L above H": model("11/4 3/10 3/2 7/5 5/8 2/9"),
    "no arrivals in L": model("0 7/3 6/5 3/2 1/2 3/5"),
    "no service in H": model("1/3 1/2 7/4 0 1/5 4/3"),
    "take turns": model("1/3 0 0 2 1/5 1/3", batch_l=(0, 0, 1)),
    "long batches, slow": model("1/99 1/20 1 1 1e-30 7e-30", batch_h=(F(1, 100),) * 100),
}
every_regime = pytest.mark.parametrize("queue", REGIMES.values(), ids=REGIMES)


@pytest.fixture(autouse=True)
def sixty_digits():
    with working_digits(60):
        yield


def close(x, y, digits=50):
    return abs(to_mpf(x) - to_mpf(y)) <= abs(to_mpf(y)) / 10**digits


def settled(name, digits, **arguments):
    function = getattr(oracle, name)
    result = settle(lambda: function(**arguments), digits, extra=spread(arguments.values()))
    return result if isinstance(result, F) else result.value


def test_reference_values_agree_to_all_their_digits(reference_rows):
    rows = [row for row in reference_rows("fluctuating-load") if row["value"] is not None]
    assert rows
    for row in rows:
        read = {"n": int} | dict.fromkeys(
            ["batch_l", "batch_h"], lambda text: tuple(map(F, text.split(",")))
        )
        arguments = {name: read.get(name, F)(text) for name, text in row["params"].items()}
        value = settled(row["quantity"], row["digits"], **arguments)
        assert close(value, mpf(row["value"]), row["digits"]), row


@pytest.mark.parametrize(
    ("text", "mean"),
    [
        ("0.1 1.1 1 1 1 1", "1.76924428465247298327990623035505634830283091503713661171841"),
        (
            "0.1 1.1 1 1 1e-12 1e-12",
            "62500000006.9999999993895000001215499999698354205083805573475",
        ),
        ("0.1 1.899998 1 1 1 1", "1404997.96280205042406453249457965416822748746546270044990257"),
    ],
)
def test_known_means_need_no_extra_precision(text, mean):
    assert close(oracle.mean_jobs(**model(text)), mpf(mean), 58)


@every_regime
def test_as_many_jobs_leave_as_arrive(queue):
    q = {"batch_l": (1,), "batch_h": (1,)} | queue
    share = {"l": q["alpha_h"], "h": q["alpha_l"]}
    arrive = sum(
        share[x] * q[f"lam_{x}"] * k * p for x in "lh" for k, p in enumerate(q[f"batch_{x}"], 1)
    )
    leave_l = to_mpf(share["l"] * q["mu_l"]) * (1 - oracle.idle_l(**q))
    leave_h = to_mpf(share["h"] * q["mu_h"]) * oracle.tail_h(n=1, **q)
    assert close(leave_l + leave_h, arrive)
    assert close(oracle.departure_share_h(**q), leave_h / to_mpf(arrive))
    assert close(
        oracle.mean_response(**q) * to_mpf(arrive / sum(share.values())), oracle.mean_jobs(**q)
    )


@every_regime
def test_phase_ends_see_time_averages(queue):
    assert close(oracle.end_pgf_l(z=F(3, 7), **queue), oracle.pgf_l(z=F(3, 7), **queue))
    assert close(oracle.end_pgf_h(z=F(3, 7), **queue), oracle.pgf_h(z=F(3, 7), **queue))


@pytest.mark.parametrize("queue", [CALM, BATCHES])
def test_moments_tails_and_transform_are_sums_of_the_probabilities(queue):
    pmf = [oracle.pmf(n=n, **queue) for n in range(500)]
    mean = mp.fdot(enumerate(pmf))
    assert close(oracle.mean_jobs(**queue), mean, 15)
    assert close(oracle.var_jobs(**queue), sum((n - mean) ** 2 * p for n, p in enumerate(pmf)), 15)
    assert close(oracle.tail(n=9, **queue), 1 - sum(pmf[:9]))
    assert close(oracle.pgf(z=F(1, 2), **queue), mp.polyval(pmf[::-1], 0.5))
    assert oracle.idle(**queue) == pmf[0]


def test_equal_loads_give_a_geometric_law_however_far_out():
    queue = model("2/5 6/5 2/3 2 1/7 3/4")
    for n in [0, 10**6, 10**18]:
        assert close(oracle.tail_l(n=n, **queue), (mpf(3) / 5) ** n, 40)
        assert close(oracle.pmf_h(n=n, **queue), (mpf(3) / 5) ** n * 2 / 5, 40)


@pytest.mark.parametrize("regime", ["calm", "overload", "load one, slow", "fast", "heavy"])
def test_eigenvalues_are_simple_roots_of_the_determinant(regime):
    queue = REGIMES[regime]
    roots = [settled(name, 55, **queue) for name in ["second_decay_rate", "decay_rate", "chi"]]
    roots[2] = 1 / roots[2]
    assert 0 < roots[0] < roots[1] < 1 < roots[2]
    for root in roots:
        x = F(mp.nstr(root, 60))
        below, above = (oracle.qbd_determinant(x=x + k * x / 10**50, **queue) for k in (-1, 1))
        assert below * above < 0
    assert oracle.qbd_determinant(x=1, **queue) == 0


def test_far_probabilities_fall_at_the_decay_rate():
    ratio = oracle.pmf(n=10**6 + 1, **OVERLOAD) / oracle.pmf(n=10**6, **OVERLOAD)
    assert close(ratio, oracle.decay_rate(**OVERLOAD))


@pytest.mark.parametrize("queue", [CALM, OVERLOAD])
def test_r_and_its_approximation_meet_under_slow_switching(queue):
    slow = queue | {name: queue[name] / 10**30 for name in ["alpha_l", "alpha_h"]}
    assert 0.8 < oracle.r_star(**queue) / oracle.r(**queue) < 1
    assert close(settled("r", 55, **slow), 1, 25)
    assert close(settled("r", 55, **slow), oracle.r_star(**slow))
    assert close(oracle.mean_jobs_star(**slow), oracle.mean_jobs(**slow))


def test_true_zeros_are_exact():
    zeros = [
        oracle.mean_jobs(**EMPTY),
        oracle.var_jobs(**EMPTY),
        oracle.pmf_l(n=3, **EMPTY),
        oracle.tail(n=10**6, **EMPTY),
        oracle.best_mean_jobs(**EMPTY),
        oracle.second_decay_rate(**REGIMES["no arrivals in L"]),
        oracle.departure_share_h(**REGIMES["no service in H"]),
        oracle.one_phase_idle(start=2, **REGIMES["take turns"]),
        oracle.mm1_tail_after(rho=0, start=0, n=1, t=1),
        oracle.mm1_tail_after(rho=1, start=0, n=1, t=0),
    ]
    assert [(type(x), x) for x in zeros] == [(int, 0)] * len(zeros)


@pytest.mark.parametrize(
    ("name", "queue", "cause"),
    [
        ("mean_response", EMPTY, "no job"),
        ("decay_rate", EMPTY, "no job"),
        ("decay_rate", BATCHES, "single arrivals"),
        ("theta", BATCHES, "single arrivals"),
        ("chi", REGIMES["no service in H"], "mu_h > 0"),
        ("r", REGIMES["load one"], "lam_h = mu_h"),
        ("r_star", REGIMES["L above H"], "lam_l/mu_l <"),
        ("fluid_mean", REGIMES["load one"], "overloaded"),
        ("idle", model("1/2 2 1 1 1 2"), "unstable"),
    ],
)
def test_a_quantity_that_does_not_exist_names_the_cause(name, queue, cause):
    with pytest.raises(Undefined, match=cause):
        getattr(oracle, name)(**queue)


@pytest.mark.parametrize("regime", ["batches", "L above H", "no arrivals in L", "overload, slow"])
@pytest.mark.parametrize("start", [0, 1, 6])
def test_one_phase_solves_the_backward_equation(regime, start):
    queue, z = REGIMES[regime], F(2, 3)
    rates = {k: queue["lam_l"] * p for k, p in enumerate(queue.get("batch_l", (1,)), 1)}
    rates |= {-1: queue["mu_l"]} if start else {}
    moved = sum(
        to_mpf(rate) * oracle.one_phase_pgf(z=z, start=start + k, **queue)
        for k, rate in rates.items()
    )
    here = oracle.one_phase_pgf(z=z, start=start, **queue)
    alpha = queue["alpha_l"]
    assert close(to_mpf(alpha + sum(rates.values())) * here, to_mpf(alpha * z**start) + moved)


def test_one_phase_without_arrivals_empties_if_every_service_beats_the_clock():
    assert close(oracle.one_phase_idle(start=40, **EMPTY), F(2, 5) ** 40)


def test_an_endless_overloaded_phase_is_almost_never_idle():
    # A walk with drift 1 from 0 spends a mean time of 1 there in all.
    assert close(oracle.one_phase_idle(start=0, **model("2 0 1 9 1e-30 1e-30")), F(1, 10**30), 28)


@pytest.mark.parametrize("batches", [{}, {"batch_h": (F(9, 10), 0, F(1, 10))}])
def test_a_slowly_switching_queue_is_the_fluid_queue_magnified(batches):
    queue, scale, y = OVERLOAD | batches, 10**15, F(7, 2)
    slow = queue | {name: queue[name] / scale for name in ["alpha_l", "alpha_h"]}
    assert close(oracle.mean_jobs(**slow) / scale, oracle.fluid_mean(**queue), 13)
    n = int(y * scale)
    assert close(oracle.tail_l(n=n, **slow), oracle.fluid_tail_l(y=y, **queue), 13)
    assert close(oracle.tail_h(n=n, **slow), oracle.fluid_tail_h(y=y, **queue), 13)
    assert oracle.fluid_tail_h(y=0, **queue) == 1


@pytest.mark.parametrize(
    ("text", "least"),
    [
        ("1/3 1/3 1/5 9/5 2/7 2/7", F(1, 2)),  # alike phases share alike
        ("1/9 4/9 1 1 1e-30 1e-30", F(9, 26)),  # two M/M/1 queues: the square-root rule
    ],
)
def test_best_split_where_it_is_known(text, least):
    best = oracle.best_mean_jobs(**model(text))
    assert abs(best.value - to_mpf(least)) <= best.error
    assert best.digits >= 15


def test_best_split_finds_a_dip_close_to_the_edge():
    # Phase L needs only enough service to clear what H left, which is almost none.
    best = oracle.best_mean_jobs(**model("0 1 1 1 1e-30 1e-30"))
    assert close(best.value, F(1, 2), 12)


@pytest.mark.parametrize(("rho", "start"), [(F(2, 5), F(1, 7)), (F(3, 2), 0), (0, F(1, 5))])
def test_mm1_tail_matches_the_exponential_of_a_truncated_generator(rho, start):
    size, t = 45, F(3, 2)
    flow = arb_mat(size, size)
    for i in range(size):
        for j, rate in [(i + 1, rho * t), (i - 1, t)]:
            if 0 <= j < size:
                flow[i, j] += to_arb(rate)
                flow[i, i] -= to_arb(rate)
    after = flow.exp()
    tail = sum(
        to_mpf((1 - start) * start**i) * to_mpf(after[i, j])
        for i in range(size)
        for j in range(3, size)
    )
    assert close(oracle.mm1_tail_after(rho=rho, start=start, n=3, t=t), tail, 25)


@pytest.mark.parametrize(("n", "t"), [(1, 0), (4, 200), (10**6, 3)])
def test_mm1_started_in_equilibrium_stays_there(n, t):
    assert close(oracle.mm1_tail_after(rho=F(2, 3), start=F(2, 3), n=n, t=t), (mpf(2) / 3) ** n)


def test_work_out_of_reach_is_refused():
    with pytest.raises(OutOfReach, match="steps"):
        oracle.mm1_tail_after(rho=1, start=0, n=1, t=10**9)
    with pytest.raises(OutOfReach, match="at most"):
        oracle.one_phase_idle(start=10**9, **CALM)
