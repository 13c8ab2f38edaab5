"""The oracle for Núñez-Queija, Prabhu and Resing, Markovian queues with Poisson control.

The state is (Q, S), jobs and speed. Q rises at rate lam and, if positive, falls at rate mu*S. At
rate nu a controller sets S = min(Q, s_max).

- `stationary`: the joint law, its moments and its generating function. A finite s_max goes to
  `profiles` (matrix-analytic up to 20, `cuts` up to 600) and returns an `mpf`; s_max = inf goes
  to `unbounded` and returns an `Estimate`, with fewer digits if more would take minutes.
- `conditional`: one control period, which is the queue given a speed below the maximum.
- `qbd`: entries of the generator, of R, of its powers and of its resolvent.
- `profiles`: any increasing service rates in place of j*mu; `powers`: the rates mu*j^power.
- `limits`: the limit nu -> 0 for a finite s_max, and the series in 1/nu for s_max = inf.
- `embedded`: the paper's own chain for the limit nu -> 0, in rationals.
- `observers`: the M/M/1 and M/M/inf queues with an observer.
- `paths`: seeded sample paths.
"""

from numeric_checks.poisson_control.conditional import beta, period_mean, period_pgf, period_pmf
from numeric_checks.poisson_control.embedded import (
    all_stable_visits,
    drain_time,
    embedded_entry,
    embedded_pmf,
    entry_pmf,
    entry_speed,
    stable_visits,
    unstable_speeds,
)
from numeric_checks.poisson_control.limits import (
    fast_joint_coefficient,
    fast_mean_coefficient,
    fast_pmf_coefficient,
    slow_fluid_mass,
    slow_normal_mass,
    slow_scaled_mean,
    slow_speed_pmf,
)
from numeric_checks.poisson_control.observers import (
    observer_mm1_pgf,
    observer_mm1_pmf,
    observer_mminf_pgf,
    observer_mminf_pgf_dx,
    observer_mminf_pmf,
)
from numeric_checks.poisson_control.paths import SamplePath, sample_path, simulated_mean_jobs
from numeric_checks.poisson_control.powers import (
    power_continuous_mean_jobs,
    power_joint_pmf,
    power_mean_jobs,
    power_pgf,
)
from numeric_checks.poisson_control.profiles import (
    continuous_control_mean_jobs,
    profile_jobs_by_speed,
    profile_level,
    profile_mean_jobs,
    profile_pgf,
    profile_rate_matrix,
    profile_speed_law,
)
from numeric_checks.poisson_control.qbd import (
    generator_entry,
    level_drift,
    rate_entry,
    resolvent_entry,
    sojourn_entry,
    spectral_radius,
)
from numeric_checks.poisson_control.stationary import (
    busy_speed,
    conditional_mean,
    conditional_pgf,
    conditional_pmf,
    fluid_pgf,
    instants_to_zero,
    joint_pmf,
    mean_jobs,
    mean_sojourn,
    mean_speed,
    pgf,
    pgf_dy,
    pmf,
    scaled_pgf,
    speed_at_level,
    speed_expectation,
    speed_pmf,
    speed_second_moment,
)

__all__ = [
    "SamplePath",
    "all_stable_visits",
    "beta",
    "busy_speed",
    "conditional_mean",
    "conditional_pgf",
    "conditional_pmf",
    "continuous_control_mean_jobs",
    "drain_time",
    "embedded_entry",
    "embedded_pmf",
    "entry_pmf",
    "entry_speed",
    "fast_joint_coefficient",
    "fast_mean_coefficient",
    "fast_pmf_coefficient",
    "fluid_pgf",
    "generator_entry",
    "instants_to_zero",
    "joint_pmf",
    "level_drift",
    "mean_jobs",
    "mean_sojourn",
    "mean_speed",
    "observer_mm1_pgf",
    "observer_mm1_pmf",
    "observer_mminf_pgf",
    "observer_mminf_pgf_dx",
    "observer_mminf_pmf",
    "period_mean",
    "period_pgf",
    "period_pmf",
    "pgf",
    "pgf_dy",
    "pmf",
    "power_continuous_mean_jobs",
    "power_joint_pmf",
    "power_mean_jobs",
    "power_pgf",
    "profile_jobs_by_speed",
    "profile_level",
    "profile_mean_jobs",
    "profile_pgf",
    "profile_rate_matrix",
    "profile_speed_law",
    "rate_entry",
    "resolvent_entry",
    "sample_path",
    "scaled_pgf",
    "simulated_mean_jobs",
    "slow_fluid_mass",
    "slow_normal_mass",
    "slow_scaled_mean",
    "slow_speed_pmf",
    "sojourn_entry",
    "spectral_radius",
    "speed_at_level",
    "speed_expectation",
    "speed_pmf",
    "speed_second_moment",
    "stable_visits",
    "unstable_speeds",
]
