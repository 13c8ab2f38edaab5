"""The oracle for Hampshire, Harchol-Balter and Massey, "Fluid and diffusion limits for transient
sojourn times of processor sharing queues with time varying rates".

A rate is a `Fraction` or a SymPy expression in t. It is examined as far in time as the quantity
depends on it, and `Undefined` names the time at which it goes negative there. The exact moments
depend on the rates until the job has all but surely left.

| what | module | digits |
|---|---|---|
| fluid queue and sojourn time, draining, regimes | `fluid` | any |
| moments of the diffusion limits T1 and Q1 | `diffusion` | any, with two exceptions noted there |
| atom, mean and variance of T, virtual and tagged | `sojourn` | any; about 11 if the rates vary |
| integrals of the rates, rho_star | `load` | any |
| law of Q_eta(t) | `transient` | about 12 |
| samples of T and of Q_eta, and their statistics | `simulation` | a confidence interval |
| single sample paths | `replay` | exact |
"""

from numeric_checks.processor_sharing.diffusion import (
    diffusion_mean,
    diffusion_variance,
    queue_diffusion_mean,
    queue_diffusion_variance,
)
from numeric_checks.processor_sharing.fluid import (
    drain_size,
    drain_time,
    fluid_queue,
    fluid_queue_at_departure,
    fluid_sojourn,
    overload_periods,
    regimes,
)
from numeric_checks.processor_sharing.load import (
    cumulative_arrivals,
    cumulative_services,
    net_input,
    rho_star,
)
from numeric_checks.processor_sharing.replay import (
    queue_path,
    replayed_sojourn,
    round_robin_completions,
    sharing_completions,
)
from numeric_checks.processor_sharing.simulation import (
    CONFIDENCE,
    estimate_covariance,
    estimate_mean,
    estimate_skewness,
    estimate_variance,
    kolmogorov_distance,
    sample_queues,
    sample_sojourns,
)
from numeric_checks.processor_sharing.sojourn import (
    point_mass,
    sojourn_mean,
    sojourn_variance,
    tagged_mean,
    tagged_point_mass,
    tagged_variance,
)
from numeric_checks.processor_sharing.transient import (
    transient_mean,
    transient_pmf,
    transient_variance,
)

__all__ = [
    "CONFIDENCE",
    "cumulative_arrivals",
    "cumulative_services",
    "diffusion_mean",
    "diffusion_variance",
    "drain_size",
    "drain_time",
    "estimate_covariance",
    "estimate_mean",
    "estimate_skewness",
    "estimate_variance",
    "fluid_queue",
    "fluid_queue_at_departure",
    "fluid_sojourn",
    "kolmogorov_distance",
    "net_input",
    "overload_periods",
    "point_mass",
    "queue_diffusion_mean",
    "queue_diffusion_variance",
    "queue_path",
    "regimes",
    "replayed_sojourn",
    "rho_star",
    "round_robin_completions",
    "sample_queues",
    "sample_sojourns",
    "sharing_completions",
    "sojourn_mean",
    "sojourn_variance",
    "tagged_mean",
    "tagged_point_mass",
    "tagged_variance",
    "transient_mean",
    "transient_pmf",
    "transient_variance",
]
