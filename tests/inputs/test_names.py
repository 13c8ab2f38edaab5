import pytest

from queueproof.errors import InputError
from queueproof.inputs.names import find_name, read_name

KNOWN = ["lam", "lam1", "Lambda", "mu_h", "q0", "pi0_l", "N", "n", "s_max"]


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        *[(x, "lam") for x in ("lambda", "λ", r"\lambda", "𝜆")],
        *[(x, "mu_h") for x in ("mu_H", "μ_H", "µ_h", r"\mu_{H}")],
        *[(x, "lam1") for x in ("lambda1", "λ₁", r"\lambda_1")],
        ("Λ", "Lambda"),
        ("q_0", "q0"),
        ("π_0_L", "pi0_l"),
        ("N", "N"),
        ("n", "n"),
    ],
)
def test_spellings_of_a_name(typed, name):
    assert find_name(typed, KNOWN) == name


def test_only_subscripts_may_differ_in_case():
    assert find_name("LAM", KNOWN) is None
    assert find_name("S_max", KNOWN) is None


def test_an_unknown_name_gets_the_nearest_known_one():
    with pytest.raises(InputError, match=r"unknown parameter 'smx'; did you mean s_max\?"):
        read_name("smx", KNOWN, "parameter")
