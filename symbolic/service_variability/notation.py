"""The symbols and quantities of the paper.

One state has the plain symbols `m`, `sd` and `rate`. A model with any number of states is seen
through its entries, `State(i)`, so a proof about row i holds for every size.
"""

from __future__ import annotations

from sympy import Expr, KroneckerDelta, S, exp, pi, sqrt

from symbolic.terms import Coordinate, Defined, Named, unknown

generator, mu, sigma = Named("generator", "Q"), Named("mu", r"\mu"), Named("sigma", r"\sigma")
start, work = Named("start", "M(0)", integer=True), Named("work", "W")
CHAIN = (generator, mu, sigma)
JOB = (*CHAIN, start, work)

i, j = (Named(name, name, integer=True) for name in "ij")
k = Named("k", "k", integer=True, nonnegative=True)
x, v = (Named(name, name, real=True) for name in "xv")
a, s, u, w = (Named(name, name, positive=True) for name in "asuw")
lam = Named("lam", r"\lambda", positive=True)

# One state

m = Named("drift", r"\mu", positive=True)
sd = Named("deviation", r"\sigma", nonnegative=True)
rate = Named("rate", "q", nonnegative=True)
MOTION = (m, sd)

R = Defined("R", "R", sqrt(m**2 + 2 * s * sd**2))
z = Coordinate("z", "z", 2 * s / (m + R))


def normal_density(point: Expr, amount: Expr) -> Expr:
    """The density of X after an amount of work in one state, which defines the model."""
    spread = 2 * amount * sd**2
    return exp(-((point - m * amount) ** 2) / spread) / (sd * sqrt(2 * pi * amount))


standard_moment = unknown("standard_moment", r"E[N(0, 1)^{<k>}]", [], k)
normal_moment = unknown("normal_moment", r"E[X(<w>)^{<k>}]", MOTION, w, k)
size_moment = unknown("size_moment", r"E[W^{<u>}]", [work], u)
plain_moment = unknown("plain_moment", r"E[T^{<k>}]", [*MOTION, work], k)
positive_mean = unknown("positive_mean", r"\int_0^\infty t f_T(t) \, dt", MOTION, s)
plain_mean = unknown("plain_mean", "E[T]", MOTION, s)

passage_density = unknown("passage_density", "f(<a>, <w>)", MOTION, a, w)
passage_probability = unknown("passage_probability", "F(<a>, <w>)", MOTION, a, w)
killed_density = unknown("killed_density", "b(<x>, <a>, <w>)", MOTION, x, a, w)
killed_probability = unknown("killed_probability", "B(<x>, <a>, <w>)", MOTION, x, a, w)
crossed_density = unknown(
    "crossed_density",
    r"\int_0^{<w>} f(<a>, u) \, \phi(<x> - <a>, <w> - u) \, du",
    MOTION,
    x,
    a,
    w,
)
passage_transform = unknown("passage_transform", "f^*(<a>, <s>)", MOTION, a, s)
gaussian_transform = unknown("gaussian_transform", r"\phi^*(<x>, <s>)", MOTION, x, s)
killed_transform = unknown("killed_transform", "b^*(<x>, <a>, <s>)", MOTION, x, a, s)
negative_transform = unknown("negative_transform", r"\phi^{-*}(<v>, <s>)", MOTION, v, s)
positive_transform = unknown("positive_transform", r"\phi^{+*}(<v>, <s>)", MOTION, v, s)
#: The double transform of the jobs that see no change of state, when it is left at `rate`.
stay = unknown("stay", r"a^{\star *}(<v>, <s>; <drift>, <deviation>, <rate>)", MOTION, rate, v, s)
#: The same transform of the first sojourn, per unit of the rate at which it ends.
sojourn = unknown("sojourn", r"\ell(<v>, <s>; <drift>, <deviation>, <rate>)", MOTION, rate, v, s)

# Any number of states

states = unknown("states", "n", [generator])
jump_rate = unknown("jump_rate", "q_{<i>,<j>}", [generator], i, j)
state_mu = unknown("state_mu", r"{\mu_{<i>}}", [mu], i)
state_sigma = unknown("state_sigma", r"{\sigma_{<i>}}", [sigma], i)
least_sigma = unknown("least_sigma", r"\min_l \sigma_l", [sigma])
least_z = unknown("least_z", r"\min_l z_l(<s>)", [mu, sigma], s)
inverse = unknown("inverse", r"[(Z - Q + <v> I)^{-1}]_{<i>,<j>}", CHAIN, i, j, v, s)
inverse_squared = unknown("inverse_squared", r"[(Z - Q)^{-2}]_{<i>,<j>}", CHAIN, i, j, s)

transform = unknown("transform", r"g^{\star *}_{<i>,<j>}(<v>, <s>)", CHAIN, i, j, v, s)
switch = unknown("switch", r"h^{\star *}_{<i>,<j>}(<v>, <s>)", CHAIN, i, j, v, s)
onward = unknown(
    "onward", r"\sum_{l \ne <i>} q_{<i>,l} \, g^{\star *}_{l,<j>}(<v>, <s>)", CHAIN, i, j, v, s
)
slope = unknown("slope", r"\partial_v g^{\star *}_{<i>,<j>}(0, <s>)", CHAIN, i, j, s)
#: Of the whole row of (8), as `closed_forms.differentiated` works it out.
row_derivative = unknown(
    "row_derivative", r"\partial_v^{<k>} \sum_l g^{\star *}_{<i>,l}(0, <s>)", CHAIN, i, k, s
)
moment_transform = unknown(
    "moment_transform", r"\int_0^\infty e^{-<s> w} E_{<i>}[X(w)^{<k>}] \, dw", CHAIN, i, k, s
)
exponential_moment = unknown(
    "exponential_moment", r"E_{<i>}[T^{<k>} \mid W \sim \mathrm{Exp}(<s>)]", CHAIN, i, k, s
)
least_real_part = unknown("least_real_part", r"\min \mathrm{Re}\, \mathrm{eig}(Z - Q)", CHAIN, s)
cycle_imaginary_part = unknown(
    "cycle_imaginary_part", r"\max \mathrm{Im}\, \mathrm{eig}(Z - Q)", MOTION, rate, s
)

service_moment = unknown("service_moment", "E[T^{<k>}]", JOB, k)
service_mean = unknown("service_mean", "E[T]", JOB)
service_variance = unknown("service_variance", r"\mathrm{Var}(T)", JOB)
service_cdf = unknown("service_cdf", r"P(T \le <x>)", JOB, x)
end_state = unknown("end_state", "P(J(W) = <j>)", JOB, j)
mean_response = unknown("mean_response", r"E[T_{\mathrm{response}}]", [*CHAIN, work], lam)


class State:
    """The entries and abbreviations that belong to the state with a symbolic index."""

    def __init__(self, index: Named) -> None:
        self.index = index
        self.mu, self.sigma = state_mu(index), state_sigma(index)
        self.q = jump_rate(index, index)
        self.R = Defined(f"R_{index}", f"R_{index}", sqrt(self.mu**2 + 2 * s * self.sigma**2))
        self.z = Defined(f"z_{index}", f"z_{index}", 2 * s / (self.mu + self.R))
        #: Where the symbols of one state go.
        self.place = {m: self.mu, sd: self.sigma, rate: -self.q}
        self.exists = [index >= 1, index <= states]

    def finish(self, at: Expr = v) -> Expr:
        """The diagonal matrix that is left of Theorem 1 when its two last factors are merged."""
        return 2 / (self.mu + self.R - S(at) * self.sigma**2)


ROW, COLUMN = State(i), State(j)
delta = KroneckerDelta(i, j)
ENTRY = [*ROW.exists, *COLUMN.exists]
STRIP = [v > -least_z, v < least_z]
