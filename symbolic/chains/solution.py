"""The stationary law of a finite or repeating chain, from its balance equations.

The equations near the boundary, and those summed against 1 and against the level, leave as many
probabilities free as the determinant has zeros in the unit disc, not counting 0 and 1. Each such
zero gives one more equation. See Gail, Hantler and Taylor, Spectral analysis of M/G/1 and G/M/1
type Markov chains (1996).
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cache, partial

from sympy import Eq, Expr, Mul, Ne, Tuple
from sympy.logic.boolalg import Boolean

from symbolic.chains.boundary import boundary_probabilities
from symbolic.chains.chain import Chain
from symbolic.chains.elimination import MOST_UNKNOWNS, Stage, System
from symbolic.chains.forms import Sample, TooHard
from symbolic.chains.kernel import Kernel, kernel
from symbolic.chains.lemmas import (
    BALANCE,
    EACH_STATE,
    Lemma,
    cite_balance,
    equations_of,
    once,
    solve_stage,
)
from symbolic.chains.stability import MOST_PHASES, stability
from symbolic.proof import Derivation
from symbolic.terms import Root, Unknown, substitute

_MOST_ORDER = 8
_MOST_VARIABLES = 4  # for a long search; a root of degree 3 or more counts twice


class Solution:
    """Each method plans one lemma, or raises `TooHard`. `suffix` tells its titles from others'."""

    def __init__(
        self,
        chain: Chain,
        given: Sequence[Boolean],
        samples: Sequence[Sample],
        suffix: str = "",
    ) -> None:
        self.chain, self.given, self.samples, self.suffix = chain, given, samples, suffix
        self.sample = samples[0]
        #: Equations in the free probabilities that `flows` shows but does not solve.
        self.deferred: list[Eq] = []
        self.stability = once(partial(stability, chain, f"The stability condition{suffix}", given))
        self.kernel, self.flows = once(self._kernel), once(self._flows)
        self.cleared, self.transforms = once(self._cleared), once(self._transforms)
        self.roots = once(partial(boundary_probabilities, self))
        self.levels, self.moments = cache(self._levels), cache(self._moments)

    def derivation(self, title: str, *more: Boolean, roots: Collection[Root] = ()) -> Derivation:
        """The start of a lemma. The solver searches long only where there are few variables."""
        variables = len(Tuple(*self.chain.rates).free_symbols) + len(roots)
        many = variables + any(len(x.coefficients) > 3 for x in roots) > _MOST_VARIABLES
        return Derivation(title + self.suffix, [*self.given, *more], hasty=many)

    def _kernel(self) -> Kernel:
        if len(self.chain.repeating) > MOST_PHASES:
            raise TooHard(f"high levels have more than {MOST_PHASES} phases")
        return kernel(self.chain, self.sample)

    def free(self, system: System) -> list[Expr]:
        """The probabilities of the boundary that the system does not determine."""
        masses = (self.chain.mass(*state) for state in self.chain.boundary)
        return [x for x in masses if x not in system.solved]

    def _boundary(self) -> tuple[System, Stage]:
        """The equations of the fewest levels that say all there is to say of the boundary."""
        chain = self.chain
        if len(chain.boundary) > MOST_UNKNOWNS + 1:
            raise TooHard(f"more than {MOST_UNKNOWNS} probabilities are unknown")
        first, start = chain.level - chain.depth, System(chain.rates, chain.rank, self.samples)
        for top in range(first, chain.level + chain.depth * len(chain.repeating) + 1):
            system, stage = start.extended(chain.balance_at(range(top)))
            if not chain.repeating or len(self.free(system)) <= self.kernel().count:
                break
        return system, stage

    def _flows(self) -> Lemma:
        """All that follows without a zero of the determinant."""
        chain = self.chain
        system, near = self._boundary()
        system, shares = system.extended(chain.moment_balance(0))
        system, total = system.extended([chain.normalisation()])
        zeros = self.kernel().others if chain.repeating else 0
        system, work = system.extended(chain.moment_balance(1), defer=zeros > 0)
        self.deferred = [simpler for _, simpler in work.deferred]
        if len(self.free(system)) > zeros + len(self.deferred):
            raise TooHard("the equations do not single out one stationary law")

        def proof() -> Derivation:
            d = self.derivation("Solving the balance equations")
            cite_balance(d, near, f"{EACH_STATE} These equations are independent.")
            cite_balance(d, shares, "Add the equations of all the states of each phase.")
            cite_balance(
                d, work, "Weight the equation of each state by its level, and add, phase by phase."
            )
            known = solve_stage(d, near, [], "Solve the equations of single states.")
            known = solve_stage(d, shares, known, "Solve the equations of the phases.")
            if chain.repeating:
                d.use(self.stability(), None, "The total mass is 1.", taking=total.equations)
            else:
                d.cite("total probability", "The probabilities add up to 1.", *total.equations)
            known = solve_stage(d, total, known, "Normalise.")
            solve_stage(d, work, known, "Solve the weighted equations.")
            return d

        return Lemma(system, tuple(system.solved), once(proof))

    def _after_flows(self, title: str, system: System, stages: list[tuple[str, Stage]]) -> Lemma:
        """A lemma that cites more balance equations, each lot for a reason, and solves them."""

        def proof() -> Derivation:
            d = self.derivation(title)
            for reason, stage in stages:
                cite_balance(d, stage, reason)
            known = self.recall(d, equations_of(stage for _, stage in stages))
            for _, stage in stages:
                known = solve_stage(d, stage, known, "Solve.")
            return d

        return Lemma(system, tuple(x for _, stage in stages for x in stage.unknowns), once(proof))

    def recall(self, d: Derivation, equations: Tuple) -> list[Eq]:
        return self.flows().use(d, equations, "Some of these unknowns have been solved for.")

    def _levels(self, top: int) -> Lemma:
        """The probabilities of the levels up to `top`, in terms of those of the boundary."""
        chain, flows = self.chain, self.flows()
        if top > chain.level + MOST_UNKNOWNS:
            raise TooHard(f"more than {MOST_UNKNOWNS} probabilities are unknown")
        wanted = [chain.mass(n, x) for n in range(chain.level, top + 1) for x in chain.repeating]
        for stop in range(top + 1 - chain.depth, top + 2 + chain.depth * len(chain.repeating)):
            system, stage = flows.system.extended(chain.balance_at(range(stop)))
            if all(x in system.solved for x in wanted if x != 0):
                title = f"The probabilities up to level {top}"
                return self._after_flows(title, system, [(EACH_STATE, stage)])
        raise TooHard(f"the equations near the boundary do not determine level {top}")

    def _moments(self, order: int) -> Lemma:
        """The moments up to an order. Each needs the equations of the next."""
        if order > _MOST_ORDER:
            raise TooHard(f"moments are derived up to order {_MOST_ORDER}")
        system, stages = self.flows().system, []
        for k in range(2, order + 2):
            system, stage = system.extended(self.chain.moment_balance(k))
            reason = f"Weight the equation of each state by its level to the power {k}, and add."
            stages.append((reason, stage))
        return self._after_flows(f"The moments up to order {order}", system, stages)

    def in_disc(self) -> list[Boolean]:
        """Where z may lie. A factor of the determinant that cancels must not vanish there."""
        z, cleared = self.chain.z, self.cleared()
        below = Mul(*(cleared.system.relation(x).lhs for x in cleared.unknowns))
        cancelled = (
            substitute(self.kernel().determinant, {z: -1}) == 0 != substitute(below, {z: -1})
        )
        return [z > -1 if cancelled else z >= -1, z < 1, Ne(z, 0)]

    def cite_transformed(self, d: Derivation, remark: str = "") -> list[Eq]:
        equations, z = self.chain.transform_balance(), self.chain.z
        d.cite(
            BALANCE,
            f"Weight the equation of each state by ${z}$ to the power of its level, and add, phase "
            f"by phase. Here $G({z})$ is the generating function of the level in one phase. "
            + remark,
            *equations,
        )
        return equations

    def show_determinant(self, d: Derivation) -> None:
        found = self.kernel()
        zeros = (
            f"Besides 0 and 1 it has {found.others} zero{'s' * (found.others > 1)} in the closed "
            "unit disc at a sample point. A generating function is finite there, so its "
            "numerator must vanish too: these are the conditions on the boundary probabilities."
            if found.others
            else "At a sample point it has no zero in the closed unit disc besides 0 and 1."
        )
        reason = "The equations are linear in the generating functions, with this determinant."
        d.let(f"{reason} {zeros}", rf"\det({self.chain.z})", found.determinant)

    def _cleared(self) -> Lemma:
        """Each generating function times its denominator, in terms of the free probabilities."""
        start = self.flows().system.over(self.chain.z)
        system, stage = start.extended(self.chain.transform_balance())

        def proof() -> Derivation:
            d = self.derivation("The transformed balance equations", *self.in_disc())
            equations = self.cite_transformed(d)
            known = self.recall(d, Tuple(*equations))
            self.show_determinant(d)
            for x in stage.unknowns:
                reason = "Eliminate all but one generating function, and cancel common factors."
                d.identity(reason, *system.relation(x).args, by=stage.equations, using=known)
            return d

        return Lemma(system, stage.unknowns, once(proof))

    def _transforms(self) -> Lemma:
        cleared = self.cleared()
        relations = [cleared.system.relation(x) for x in cleared.unknowns]
        below = [x.lhs / y for x, y in zip(relations, cleared.unknowns, strict=True)]

        def proof() -> Derivation:
            finite = (Ne(x, 0) for x in dict.fromkeys(below))
            d = self.derivation("The generating functions", *self.in_disc(), *finite)
            d.use(cleared.proof(), None, "Start from the transformed equations.", taking=relations)
            d.solve("Divide by the denominators.", relations, cleared.unknowns)
            return d

        return replace(cleared, proof=once(proof))

    def lemmas_for(self, expr: Expr) -> list[Lemma]:
        """The lemmas that turn an expression in the chain's unknowns into the free ones."""
        lemmas, z = [], self.chain.z
        places = {x.values.get(z.name) for x in expr.atoms(Unknown)} - {None}
        for x in sorted(places, key=str):
            lemmas.append(replace(self.transforms(), at={z: x}, conditions=(x**2 < 1,)))
        lemmas.append(self.flows())
        rest = lemmas[-1].put_into(expr).atoms(Unknown)
        plans: list[Callable[[int], Lemma]] = [self.levels, self.moments]
        for kind, (plan, least) in enumerate(zip(plans, (self.chain.level, 1), strict=True)):
            top = max((x[1] for x in map(self.chain.rank, rest) if x[0] == kind), default=0)
            lemmas += [plan(top)] if top >= least else []
        return lemmas
