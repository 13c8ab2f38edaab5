from decimal import Decimal
from fractions import Fraction

import pytest
import sympy as sp
from mpmath import mpf

from queueproof.errors import InputError
from queueproof.inputs.numbers import (
    is_infinity,
    read_digits,
    read_integer,
    read_matrix,
    read_number,
    read_vector,
)


@pytest.mark.parametrize(
    ("typed", "exact"),
    [
        ("0.1", "1/10"),
        (0.1, "1/10"),
        (Decimal("0.1"), "1/10"),
        (" 3 / 7 ", "3/7"),
        ("−1e-12", "-1/1000000000000"),
        ("1.5/0.25", "6"),
        (sp.Rational(2, 3), "2/3"),
        (mpf(-0.375), "-3/8"),
    ],
)
def test_numbers_are_exact(typed, exact):
    assert read_number(typed, "lam") == Fraction(exact)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("0,5", "decimal comma"),
        ("1/0", "divides by zero"),
        ("1e999999999", "exponents"),
        ("9" * 5000, "longer than"),
        ("inf", "finite"),
        (float("nan"), "must be a number"),
        (mpf("nan"), "finite"),
        (True, "must be a number"),
        (None, "must be a number"),
        ("1/2/3", "must be a number"),
        ("", "must be a number"),
    ],
)
def test_a_bad_number_is_refused_with_its_name_and_the_cause(typed, cause):
    with pytest.raises(InputError, match=f"lam.*{cause}"):
        read_number(typed, "lam")


def test_integers_keep_to_their_bounds():
    assert read_integer("1e6", "n") == 10**6
    assert read_digits("50") == 50
    for typed in ("2.5", "0", "1e9"):
        with pytest.raises(InputError, match="digits must be"):
            read_digits(typed)


def test_infinity_has_several_spellings():
    assert all(map(is_infinity, ["inf", " Inf", "∞", float("inf"), sp.oo]))
    assert not any(map(is_infinity, ["-inf", "1e999", 3, None]))


def test_vectors_and_matrices_are_read_from_text_or_sequences():
    assert read_vector("2,0.5", "mu") == read_vector([2, "1/2"], "mu") == (2, Fraction(1, 2))
    assert (
        read_matrix("-1,1;2,-2", "q") == read_matrix([[-1, 1], [2, -2]], "q") == ((-1, 1), (2, -2))
    )
    with pytest.raises(InputError, match="one length"):
        read_matrix("1,2;3", "q")
    with pytest.raises(InputError, match="entry 2 of mu"):
        read_vector("1,,2", "mu")
