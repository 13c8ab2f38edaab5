"""Which declared names a run of letters spells: one, a product of several, or none."""

from __future__ import annotations

import re
from collections.abc import Iterator

from queueproof.inputs.formulas.refusal import Refusal
from queueproof.inputs.formulas.typography import GREEK, Source
from queueproof.inputs.formulas.vocabulary import (
    CONNECTIVES,
    CONSTANTS,
    FUNCTIONS,
    STATIONARY,
    Vocabulary,
)
from queueproof.inputs.names import find_name, spelled_out, suggestion
from queueproof.inputs.numbers import quoted

WORD = re.compile(rf"[A-Za-z{GREEK}](?:_\{{[\w\s,]*\}}|_[{GREEK}]|[A-Za-z0-9_])*")
_SUPERSCRIPT = re.compile(r"\^(?:\{\s*([A-Za-z]+|\*)\s*\}|([A-Za-z*]))(_[A-Za-z0-9]|_\{\w+\})?")
_ONE_LETTER = re.compile(r"[^\W\d_](?:_?\d+|_\{[^}]*\}|_[^\W_])?")
_LONGEST_PRODUCT = 40


class Speller:
    """Matches the words of one text with the names of a vocabulary."""

    def __init__(self, source: Source, vocabulary: Vocabulary) -> None:
        self._source = source
        self._declared = dict.fromkeys(vocabulary.declared)
        self._built_in = {*FUNCTIONS, *CONSTANTS, *CONNECTIVES}
        if vocabulary.state:
            self._built_in |= set(STATIONARY)

    def read(self, start: int, end: int) -> list[tuple[str, int, int]]:
        """The names in the word `text[start:end]`, each with its own start and end.

        The last may reach further, to take in a superscript that belongs to the name.
        """
        if labelled := self._with_label(start, end):
            return [labelled]
        word = self._source.text[start:end]
        whole = self._find(word)
        if whole and (word == whole or "_" in word or not self._source.typeset):
            return [(whole, start, end)]
        readings = [[(whole, start, end)]] if whole else []
        if self._source.typeset and len(word) <= _LONGEST_PRODUCT:
            # Pasting from a PDF drops a subscript onto the line: μH for μ_H.
            if not whole and word[1:] and (lowered := self._find(f"{word[0]}_{word[1:]}")):
                readings.append([(lowered, start, end)])
            readings += [product for product in self._products(start, end) if len(product) > 1]
        if len(readings) > 1:
            first, second = ("*".join(name for name, _, _ in x) for x in readings[:2])
            raise self._refusal(f"{word} is ambiguous: write {first} or {second}", start)
        if not readings:
            raise self._refusal(f"unknown name {quoted(word)}; {self._advice(start, end)}", start)
        return readings[0]

    def _find(self, word: str) -> str | None:
        word = re.sub(r"[\s,]", "", word)
        for spelling in (word, spelled_out(word)):
            if spelling in self._declared or spelling in self._built_in:
                return spelling
        return None if word.endswith("_") else find_name(word, self._declared)

    def _products(self, start: int, end: int) -> Iterator[list[tuple[str, int, int]]]:
        """The ways to read a word as single letters, perhaps with subscripts, side by side."""
        text = self._source.text
        letter = _ONE_LETTER.match(text, start, end)
        if not letter:
            return
        if letter.end() == end and (labelled := self._with_label(start, end)):
            yield [labelled]
            return
        name = self._find(letter[0])
        if name is None:
            return
        first = (name, start, letter.end())
        if letter.end() == end:
            yield [first]
            return
        rest = text[letter.end() : end]
        if text[start] in GREEK and not _ONE_LETTER.fullmatch(rest) and (last := self._find(rest)):
            yield [first, (last, letter.end(), end)]
        elif name in self._declared or text[start] in GREEK:
            yield from ([first, *others] for others in self._products(letter.end(), end))

    def _with_label(self, start: int, end: int) -> tuple[str, int, int] | None:
        r"""The name that a word spells together with its superscript, as `\rho^A` does `rho_a`."""
        text = self._source.text
        raised = _SUPERSCRIPT.match(text, end)
        if not raised:
            return None
        if raised[2] and not self._source.latex and re.match(r"[A-Za-z0-9_]", text[end + 2 :]):
            return None
        word, label = text[start:end], (raised[1] or raised[2]).replace("*", "star")
        name = find_name(f"{word}{raised[3] or ''}_{label}", self._declared)
        if name is None:
            return None
        could_be_power = self._find(word) and self._find(label)
        if could_be_power or (label != "star" and not self._source.typeset):
            raise self._refusal(
                f"{word}^{label} is ambiguous: write {name} for that name, "
                f"or {word}^({label}) for a power",
                start,
            )
        return name, start, raised.end()

    def _advice(self, start: int, end: int) -> str:
        word = self._source.text[start:end]
        if word in STATIONARY:
            return "E, Var and P apply only in statements about a model file"
        power = re.fullmatch(r"([^\W\d_]+)(\d)", word)
        if power and self._find(power[1]) in self._declared:
            return f"for a power write {power[1]}^{power[2]}"
        if len(word) <= 3 and (product := next(self._products(start, end), None)):
            return f"for a product write {'*'.join(name for name, _, _ in product)}"
        called = self._source.text.startswith("(", end)
        return suggestion(word, [*self._declared, *(FUNCTIONS if called else ())])

    def _refusal(self, cause: str, index: int) -> Refusal:
        return Refusal(cause, self._source.origin[index])
