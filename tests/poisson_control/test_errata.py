"""Each misprint is refuted by a point that can be checked by hand, and its correction holds."""

from fractions import Fraction

import pytest

from queueproof.checking.verdicts import judge
from queueproof.papers import load_claims, load_model


@pytest.mark.parametrize(
    ("name", "true", "printed"),
    [
        ("prop-2.b", "1", "4/3"),
        ("sec-2.1-balance", "2", "0"),
        ("eq-29", "-4", "-7"),
        ("sec-3-tail", "1/8", "1/12"),
        ("sec-3.1-support", "1/3", "0"),
        ("prop-8.c", "2", "3"),
        ("sec-4.1-balance", "14/27", "26/27"),
        ("prop-9.b", "105/374", "3/374"),
    ],
)
def test_misprint_is_refuted_and_corrected(name, true, printed):
    result = judge(load_claims("poisson-control")[name], load_model("poisson-control"))
    assert (result.verdict, result.evidence) == ("fails", "proved")
    assert result.correction_verdict == "holds"
    sides = result.counterexample.left, result.counterexample.right
    for side, value in zip(sides, (true, printed), strict=True):
        assert abs(Fraction(side) - Fraction(value)) < Fraction(1, 10**25)
