"""Oracle for Gupta, Burroughs and Harchol-Balter, "Analysis of scheduling policies under
correlated job sizes".

One unit-speed server takes Poisson arrivals of rate lam. An environment leaves state L at rate
(1 - p) alpha and state H at rate p alpha, and a job that arrives in state c has size Exp(mu_c).

Every function takes exact keyword arguments. It returns a `Fraction`, an `mpf` that is right to the
precision in force however much cancels, or an `Estimate`.

    sizes         the load, and the moments and correlation of job sizes
    workload      the three roots, idle probabilities, and the law of stationary work
    busy          busy periods and changes of state within them, for any `Law` of size and work
    response      mean response time under the seven policies, and the constants K
    policies      FCFS, LCFS, P-LCFS, OPT and PS to any precision, with higher moments
    las           least attained service, by size and over all sizes
    fluid         the fluid queue
    random_order  K for random order of service
    counts        a truncated chain for PS and ROS
    sharing       K for PS by Monte Carlo

>>> from fractions import Fraction as F
>>> from mpmath import nstr
>>> point = dict(lam=F(3, 2), mu_l=F(5), mu_h=F(1), p=F(7, 10), alpha=F(5, 16))
>>> nstr(xi(**point)), nstr(476 * mean_response(**point, policy="lcfs", job_class="l"))
('1.0', '449.0')
"""

from numeric_checks.correlated_sizes.busy import (
    busy_with_switch,
    general_busy,
    job_busy,
    mean_busy,
    single_switch_probability,
    switch_probability,
    work_at_switch_lst,
)
from numeric_checks.correlated_sizes.fluid import (
    fluid_busy,
    fluid_decay_rate,
    fluid_idle,
    fluid_mean_work,
    fluid_work_lst,
    remainder_lst,
)
from numeric_checks.correlated_sizes.las import (
    las_constant,
    las_mean_response,
    las_response,
    las_threshold,
    mm1_las_response,
)
from numeric_checks.correlated_sizes.laws import Deterministic, Erlang, Exponential, Law, Truncated
from numeric_checks.correlated_sizes.policies import response_moment
from numeric_checks.correlated_sizes.random_order import ros_constant
from numeric_checks.correlated_sizes.response import (
    mean_response,
    ps_constant,
    slow_constant,
    truncated_response,
)
from numeric_checks.correlated_sizes.sizes import (
    acf,
    load,
    repeat_probability,
    scv,
    size_moment,
    truncated_mean,
)
from numeric_checks.correlated_sizes.workload import (
    characteristic,
    chi,
    eta,
    idle_h,
    idle_l,
    mean_work,
    mean_work_h,
    mean_work_l,
    mixture_weight,
    positive_root_count,
    work_lst_h,
    work_lst_l,
    xi,
)

__all__ = [
    "Deterministic",
    "Erlang",
    "Exponential",
    "Law",
    "Truncated",
    "acf",
    "busy_with_switch",
    "characteristic",
    "chi",
    "eta",
    "fluid_busy",
    "fluid_decay_rate",
    "fluid_idle",
    "fluid_mean_work",
    "fluid_work_lst",
    "general_busy",
    "idle_h",
    "idle_l",
    "job_busy",
    "las_constant",
    "las_mean_response",
    "las_response",
    "las_threshold",
    "load",
    "mean_busy",
    "mean_response",
    "mean_work",
    "mean_work_h",
    "mean_work_l",
    "mixture_weight",
    "mm1_las_response",
    "positive_root_count",
    "ps_constant",
    "remainder_lst",
    "repeat_probability",
    "response_moment",
    "ros_constant",
    "scv",
    "single_switch_probability",
    "size_moment",
    "slow_constant",
    "switch_probability",
    "truncated_mean",
    "truncated_response",
    "work_at_switch_lst",
    "work_lst_h",
    "work_lst_l",
    "xi",
]
