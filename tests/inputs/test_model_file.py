import pickle
import random
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
import sympy as sp

from queueproof.errors import InputError
from queueproof.inputs.formulas import Expectation
from queueproof.inputs.model_file import parse_model, read_model
from queueproof.models import classify, load_model

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*.toml"))
QUEUE = """\
parameters = ["lam", "mu"]
assume = ["lam < mu"]

[state]
n = "0..inf"

[[transition]]
rate = "lam"
set = { n = "n + 1" }

[[transition]]
when = "n > 0"
rate = "mu"
set = { n = "n - 1" }

[[claim]]
name = "mean"
that = "E(n) == lam/(mu - lam)"
"""


def test_the_description_says_what_the_file_says():
    model = parse_model(QUEUE, "models/queue.toml")
    (lam, mu), n = model.parameters, model.unbounded.symbol
    assert (model.title, lam.is_positive, model.assumptions) == ("queue", True, (lam < mu,))
    service = model.transitions[1]
    assert (service.when, service.rate, service.updates) == (n > 0, mu, ((n, n - 1),))
    assert model.claims[0].statement == sp.Eq(Expectation(n), lam / (mu - lam))
    assert {pickle.loads(pickle.dumps(model))} == {model}


def test_bare_numbers_greek_names_and_abbreviations_are_read_exactly():
    model = parse_model("""
        parameters = ["λ"]
        example = { lambda = 0.1 }
        let = { twice = '2\\lambda' }
        state = { n = "-1 .. 1" }
        transition = [{ rate = 0.1, set = { n = 0 } }, { rate = "twice", set.n = "-n" }]
    """)
    assert [x.rate for x in model.transitions] == [sp.Rational(1, 10), 2 * model.parameters[0]]
    assert (model.example, model.start) == ((("lam", Fraction(1, 10)),), (0, (-1,)))


def test_the_shared_setup_model_is_the_example(shared):
    theirs = read_model(shared / "models" / "setup.toml")
    ours = read_model(next(path for path in EXAMPLES if path.stem == "setup"))
    assert (classify(theirs), theirs.claims) == (classify(ours), ours.claims)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"n + 1"', '"n +"', "line 9, transition 1: the new n, at character 3 .*cut off"),
        ('"mu"\n', '"mju"\n', "line 13, transition 2: rate, .*'mju'; did you mean mu"),
        ('"mu"\n', '"-mu"\n', "line 13, transition 2: the rate '-mu' is negative"),
        ('"mu"\n', '"mu*(n - 2)"\n', "line 11, transition 2: in the state n=1 .*negative rate -mu"),
        ('"mu"\n', '"mu/(n - 700)^2"\n', "transition 2: in the state n=700 .*no real value"),
        ('"n > 0"', '"n >= 0"', "line 11, transition 2: in the state n=0 .* -1, out of its range"),
        ("0..inf", "0..3", "line 7, transition 1: in the state n=3 it sets n to 4, out of"),
        ('"n - 1"', '"n/2"', "transition 2: in the state n=1 it sets n to 1/2, which is no int"),
        ("when", "wehn", "line 12, transition 2: unknown key 'wehn'; did you mean when"),
        ("assume", "asume", "line 2: unknown key 'asume'; did you mean assume"),
        ("[[claim]]", "[[claims]]", "line 16: unknown key 'claims'; did you mean claim"),
        ('rate = "lam"\n', "", "line 7, transition 1: 'rate' is missing"),
        ('{ n = "n + 1" }', '{ m = "1" }', "line 9, .*unknown state variable 'm'"),
        ('{ n = "n + 1" }', '"n + 1"', "line 9, .*must be a table"),
        ('inf"\n', 'inf"\nm = "0..inf"\n', "line 6, .*n and m are both unbounded"),
        ('inf"\n', 'inf"\nmu = "0..1"\n', "line 6, .*mu is already in use"),
        ('inf"\n', 'inf"\nassume = "mu < 1"\n', "line 6, .*before the first"),
        ("0..inf", "0..mu", "line 5, .*an integer or inf"),
        ("0..inf", "3..1", "line 5, .*is empty"),
        ("0..inf", "0-5", "line 5, .*range of integers"),
        ("0..inf", "0..1000000000", "line 4: .*more than the limit"),
        ('"mu"]', '"mu", "lambda"]', "line 1: the name lam is already in use"),
        ('"mu"]', '"mu", "E"]', "line 1: E has a fixed meaning"),
        ("lam < mu", "n < mu", "line 2: assume, .*state variable"),
        ("lam < mu", "E(n) < mu", "line 2: .*cannot use E"),
        ("E(n) ==", "n ==", "line 18, claim 1: .*inside E, Var or P"),
        ("E(n) == ", "", "line 18, claim 1: .*compares two formulas"),
        ('"n > 0"', "“n > 0”", "line 12, column 8: .*curly quotes"),
        ('when = "', 'when\u00a0= "', "line 12, .*non-breaking"),
        ('"n > 0"', "n > 0", "line 12, .*go in quotes"),
        ('"mu"\n', '"\\mu"\n', "line 13, .*single quotes"),
        ('"mu"\n', '"\\frac{1}{2}"\n', "line 13, .*single quotes"),
        ("[[transition]]", "[transition]", "line 11, .*double brackets"),
        (' lam)"\n', "", "line 18: .*cut off"),
        ("parameters", "format = 2\nparameters", "line 1: .*reads format 1, not '2'"),
        ('["lam < mu"]', "[" * 5000, "nested too deeply"),
        ("assume", "a." * 20_000 + "b", "line 2: .*no key"),
        ("assume", "#" * 100_000, "larger than the limit"),
    ],
    ids=lambda text: text[:20],
)
def test_an_error_names_the_file_the_place_and_the_cause(tmp_path, old, new, message):
    path = tmp_path / "queue.toml"
    path.write_text(QUEUE.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=f"queue.toml.*{message}"):
        load_model(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    path = tmp_path / "queue.toml"
    path.write_text(QUEUE.replace('"lam"', '"λ"'), encoding=encoding, newline="\r\n")
    assert read_model(path) == parse_model(QUEUE, str(path))


def test_a_damaged_file_is_read_or_refused_by_name():
    rng, texts, refused = random.Random(8), [path.read_text("utf-8") for path in EXAMPLES], 0
    scraps = [*"\"'[]{}=.,#\n\\-0", "inf", "true", "1979-05-27", "[[claim]]\n", "9^9^9", "/0", "*n"]
    for _ in range(400):
        text = rng.choice(texts)
        at = rng.randrange(len(text))
        text = text[:at] + rng.choice(["", *scraps]) + text[at + rng.choice([0, 1, 5, 40, 999]) :]
        try:
            classify(replace(parse_model(text, "damaged.toml"), claims=()))
        except InputError as error:
            assert str(error).startswith("damaged.toml")
            refused += 1
    assert 200 < refused < 390
