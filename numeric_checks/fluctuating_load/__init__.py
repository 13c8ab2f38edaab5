"""The oracle for Gupta et al., Fundamental Characteristics of Queues with Fluctuating Load.

Each quantity takes the keywords lam_l, lam_h, mu_l, mu_h, alpha_l, alpha_h and, optionally,
batch_l and batch_h, the chances of a batch of 1, 2, ... jobs. They must be exact, and the queue
stable. The chain (number of jobs, phase) is solved by matrix-analytic methods.
"""

from numeric_checks.fluctuating_load.capacity import best_mean_jobs
from numeric_checks.fluctuating_load.definitions import mean_jobs_star, r, r_star, theta
from numeric_checks.fluctuating_load.fluid import fluid_mean, fluid_tail_h, fluid_tail_l
from numeric_checks.fluctuating_load.phase_ends import (
    end_pgf_h,
    end_pgf_l,
    one_phase_idle,
    one_phase_pgf,
)
from numeric_checks.fluctuating_load.spectrum import (
    chi,
    decay_rate,
    qbd_determinant,
    second_decay_rate,
)
from numeric_checks.fluctuating_load.stationary import (
    departure_share_h,
    idle,
    idle_h,
    idle_l,
    mean_jobs,
    mean_jobs_h,
    mean_jobs_l,
    mean_response,
    pgf,
    pgf_h,
    pgf_l,
    pmf,
    pmf_h,
    pmf_l,
    tail,
    tail_h,
    tail_l,
    var_jobs,
)
from numeric_checks.fluctuating_load.transient import mm1_tail_after

__all__ = [
    "best_mean_jobs",
    "chi",
    "decay_rate",
    "departure_share_h",
    "end_pgf_h",
    "end_pgf_l",
    "fluid_mean",
    "fluid_tail_h",
    "fluid_tail_l",
    "idle",
    "idle_h",
    "idle_l",
    "mean_jobs",
    "mean_jobs_h",
    "mean_jobs_l",
    "mean_jobs_star",
    "mean_response",
    "mm1_tail_after",
    "one_phase_idle",
    "one_phase_pgf",
    "pgf",
    "pgf_h",
    "pgf_l",
    "pmf",
    "pmf_h",
    "pmf_l",
    "qbd_determinant",
    "r",
    "r_star",
    "second_decay_rate",
    "tail",
    "tail_h",
    "tail_l",
    "theta",
    "var_jobs",
]
