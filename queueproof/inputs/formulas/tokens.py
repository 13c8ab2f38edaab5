"""The lexer. It knows the vocabulary, since `pmf(` opens a call and `mu(` a product."""

from __future__ import annotations

import re
from dataclasses import dataclass

from lark import Token

from queueproof.errors import InputError
from queueproof.inputs.formulas.limits import DEEPEST
from queueproof.inputs.formulas.refusal import Refusal
from queueproof.inputs.formulas.typography import Source
from queueproof.inputs.formulas.vocabulary import CONNECTIVES, FUNCTIONS, STATIONARY, Vocabulary
from queueproof.inputs.formulas.words import WORD, Speller
from queueproof.inputs.names import read_name

_SYMBOL = re.compile(
    r"(?P<NUMBER>(?:\d+(?:\.\d+|\.(?![.\s]*$))?|\.\d+)(?:[eE][+-]?\d+)?)"
    r"|&?\s*(?P<RELATION><=|>=|==|!=|<|>|=)|(?P<POWER>\*\*|\^)|(?P<SIGN>[+-])"
    r"|(?P<TIMES>\*)|(?P<OVER>/)|(?P<COMMA>,)|(?P<AND>&&?)|(?P<FRACTION>⁄)"
    r"|(?P<ROOT>√(?=\s*\[))|(?P<FUNCTION>√)|(?P<OPEN>[(\[{⟨])|(?P<CLOSE>[)\]}⟩])|(?P<BAR>\|)"
)
_KEY = re.compile(rf"\s*({WORD.pattern})\s*=(?!=)")
_CALL = re.compile(rf"\s*\((?:\s*\)|{_KEY.pattern})")
_CHOICE = re.compile(r"""\s*(['"]?)([\w-]+)\1""")
_PARTNER = {"(": ")", "[": "]", "{": "}", "⟨": "⟩", "|": "|"}
_HINTS = {
    "!": "factorials are not supported, and 'is not equal to' is written !=",
    "_": "a subscript must follow its name directly",
    "~": "write 'not' to negate a condition",
}


@dataclass(frozen=True)
class _Bracket:
    opening: Token
    owner: Token | None  # the token before it


def tokens(source: Source, vocabulary: Vocabulary) -> list[Token]:
    """The tokens of a text whose brackets match. Positions are those of the typed text."""
    return _Lexer(source, vocabulary).run()


def _shown(bracket: str) -> str:
    return repr(bracket.replace("⟨", "{").replace("⟩", "}"))


class _Lexer:
    def __init__(self, source: Source, vocabulary: Vocabulary) -> None:
        self.source, self.vocabulary = source, vocabulary
        self.speller = Speller(source, vocabulary)
        # A displayed formula often carries the punctuation of its sentence.
        self.text = re.sub(r"[.,;]\s*$", "", source.text) if source.typeset else source.text
        self.at = 0
        self.found: list[Token] = []
        self.open: list[_Bracket] = []

    def run(self) -> list[Token]:
        while self.at < len(self.text):
            if self.text[self.at].isspace():
                self.at += 1
            elif word := WORD.match(self.text, self.at):
                for name, start, end in self.speller.read(*word.span()):
                    self.emit(self.kind_of(name, start, end), name, start, end)
            elif symbol := _SYMBOL.match(self.text, self.at):
                self.symbol(str(symbol.lastgroup), symbol[str(symbol.lastgroup)], symbol.end())
            else:
                stray = self.text[self.at]
                raise self.refusal(_HINTS.get(stray, f"{stray!r} has no meaning here"))
        if self.open:
            opening = self.open[-1].opening
            cause = f"the text seems cut off: {_shown(opening.value)} is never closed"
            raise Refusal(cause, opening.start_pos or 0)
        return self.found

    def emit(self, kind: str, value: str, start: int, end: int) -> None:
        origin = self.source.origin
        self.found.append(Token(kind, value, origin[start], end_pos=origin[end - 1] + 1))
        self.at = end

    def refusal(self, cause: str) -> Refusal:
        return Refusal(cause, self.source.origin[self.at])

    def kind_of(self, name: str, start: int, end: int) -> str:
        vocabulary = self.vocabulary
        if name in vocabulary.quantities:
            if _CALL.match(self.text, end):
                return "QUANTITY"
            arguments = vocabulary.quantities[name].arguments
            if arguments and self.text[end:].lstrip().startswith("("):
                raise Refusal(
                    f"name the arguments, as in {name}({arguments[0]}=...), "
                    f"or write {name}*(...) for a product",
                    self.source.origin[start],
                )
        elif name not in vocabulary.names and name not in vocabulary.state:
            if name in CONNECTIVES:
                return name.upper()
            if name in FUNCTIONS or name in STATIONARY:
                return "FUNCTION"
        return "NAME"

    def symbol(self, kind: str, value: str, end: int) -> None:
        previous = self.found[-1] if self.found else None
        if kind == "NUMBER" and previous and previous.type == "FRACTION" and value.isdigit():
            value, end = value[0], self.at + 1  # \frac12
        if kind == "BAR":
            kind = self.role_of_bar(previous)
        if kind == "CLOSE":
            self.close(value)
        self.emit(kind, value, self.at, end)
        if kind == "OPEN":
            if len(self.open) == DEEPEST:
                raise self.refusal(f"brackets may nest {DEEPEST} deep at most")
            self.open.append(_Bracket(self.found[-1], previous))
        if kind in ("OPEN", "COMMA") and self.open:
            owner = self.open[-1].owner
            if owner and owner.type == "QUANTITY":
                self.argument(owner.value)

    def close(self, bracket: str) -> None:
        if not self.open:
            raise self.refusal(f"{_shown(bracket)} closes nothing")
        opening = self.open.pop().opening.value
        if _PARTNER[opening] != bracket:
            raise self.refusal(f"{_shown(opening)} is closed by {_shown(bracket)}")

    def role_of_bar(self, previous: Token | None) -> str:
        """A bar opens or closes an absolute value, or means 'given' in E, Var and P."""
        if not (self.open and previous and previous.type in ("NAME", "NUMBER", "CLOSE")):
            return "OPEN"
        inner = self.open[-1]
        if inner.opening.value == "|":
            return "CLOSE"
        if inner.owner and inner.owner.value in STATIONARY and self.bars_ahead() % 2:
            return "GIVEN"
        return "OPEN"

    def bars_ahead(self) -> int:
        """How many bars there are from here to the end of the bracket."""
        depth = bars = 0
        for character in self.text[self.at :]:
            depth += (character in "([{⟨") - (character in ")]}⟩")
            if depth < 0:
                break
            bars += character == "|"
        return bars

    def argument(self, quantity: str) -> None:
        """Read `name=`, and a choice after it: neither is a name of the vocabulary."""
        signature = self.vocabulary.quantities[quantity]
        key = _KEY.match(self.text, self.at)
        if not key:
            return
        self.at = key.start(1)
        try:
            if not signature.arguments:
                raise InputError(f"{quantity} takes no arguments")
            name = read_name(key[1], signature.arguments, f"argument of {quantity}:")
            self.emit("KEY", name, self.at, key.end())
            if name in signature.choices:
                typed = _CHOICE.match(self.text, self.at)
                choices = signature.choices[name]
                if not typed or not (typed[2] in choices or typed[2].lower() in choices):
                    raise InputError(f"{name} must be one of {', '.join(choices)}")
                choice = typed[2] if typed[2] in choices else typed[2].lower()
                self.emit("CHOICE", choice, typed.start(2), typed.end())
        except InputError as error:
            raise self.refusal(str(error)) from None
