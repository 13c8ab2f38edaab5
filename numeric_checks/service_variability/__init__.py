"""The oracle for Gribaudo, Horváth, Manini and Telek, "Modelling large timescale and small
timescale service variability".

X(w) is the time that w units of work take, S its running maximum, J(w) = M(S(w)) the state in
force, and T = X(W) the service time. States count from 1. `generator` is a tuple of rows, `mu` and
`sigma` are tuples, and `work` is one of the laws of `work.py`.

    moments, distribution, transforms   the law of T and of J(W), from `phase_type` and `averaging`
    spectrum                            eigenvalues of Z - Q, and the strip of convergence
    brownian, renewal                   the steps to Theorem 1, by quadrature
    rows                                sums over states, and small chains, for section 4
    queue                               load and mean response time of section 5.1
    simulation, discretised             exact and discretised simulators, and the latter's bias
"""

from numeric_checks.service_variability.brownian import (
    crossed_density,
    gaussian_transform,
    killed_density,
    killed_probability,
    killed_transform,
    negative_transform,
    normal_moment,
    passage_density,
    passage_probability,
    passage_transform,
    positive_transform,
)
from numeric_checks.service_variability.discretised import discretisation_bias, discretised_mean
from numeric_checks.service_variability.distribution import (
    service_atom,
    service_cdf,
    service_density,
)
from numeric_checks.service_variability.moments import (
    end_state,
    positive_moment,
    service_mean,
    service_moment,
    service_variance,
)
from numeric_checks.service_variability.queue import mean_response, queue_load
from numeric_checks.service_variability.renewal import (
    environment_at_end,
    environment_at_level,
    renewal_stay,
    renewal_switch,
)
from numeric_checks.service_variability.simulation import (
    CONFIDENCE,
    sample_path,
    simulate_queue,
    simulate_service,
    simulated_moment,
    simulated_probability,
    simulated_response,
)
from numeric_checks.service_variability.spectrum import (
    eigenvalues,
    largest_imaginary_part,
    least_real_part,
    strip_right_edge,
)
from numeric_checks.service_variability.transforms import (
    density_transform,
    moment_transform,
    stay_transform,
    switch_transform,
    transform,
)
from numeric_checks.service_variability.work import (
    Deterministic,
    Erlang,
    Exponential,
    Hyperexponential,
    Pareto,
    Work,
)

__all__ = [
    "CONFIDENCE",
    "Deterministic",
    "Erlang",
    "Exponential",
    "Hyperexponential",
    "Pareto",
    "Work",
    "crossed_density",
    "density_transform",
    "discretisation_bias",
    "discretised_mean",
    "eigenvalues",
    "end_state",
    "environment_at_end",
    "environment_at_level",
    "gaussian_transform",
    "killed_density",
    "killed_probability",
    "killed_transform",
    "largest_imaginary_part",
    "least_real_part",
    "mean_response",
    "moment_transform",
    "negative_transform",
    "normal_moment",
    "passage_density",
    "passage_probability",
    "passage_transform",
    "positive_moment",
    "positive_transform",
    "queue_load",
    "renewal_stay",
    "renewal_switch",
    "sample_path",
    "service_atom",
    "service_cdf",
    "service_density",
    "service_mean",
    "service_moment",
    "service_variance",
    "simulate_queue",
    "simulate_service",
    "simulated_moment",
    "simulated_probability",
    "simulated_response",
    "stay_transform",
    "strip_right_edge",
    "switch_transform",
    "transform",
]
