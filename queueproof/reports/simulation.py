"""The result of a simulation: the JSON document, and the same as a table of text or HTML."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from html import escape
from typing import Any

from numeric_checks.simulation.output_analysis import PERCENTS, Summary
from queueproof.inputs.traces.trace import counted

_HEADINGS = ["policy", "mean", "/ SRPT", *(f"{percent}%" for percent in PERCENTS)]


class Record(dict[str, Any]):
    """A dictionary whose keys are also attributes."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"no {name!r} here, only {', '.join(self)}") from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]


def policy_records(
    policies: Sequence[str], summaries: Mapping[str, Mapping[str, Summary | None]]
) -> Record:
    """The figures of these policies, from summaries of "all" and "small" jobs that include SRPT."""
    records = Record()
    for policy in policies:
        own, srpt = summaries[policy], summaries["srpt"]
        everyone, small = (_figures(own[jobs], srpt[jobs]) for jobs in ("all", "small"))
        records[policy] = Record(everyone or {}, small=small)
    return records


def _figures(summary: Summary | None, srpt: Summary | None) -> Record | None:
    """The figures of one set of jobs under one policy; None if the set is empty."""
    if summary is None or srpt is None:
        return None
    return Record(
        mean_response=summary.mean,
        half_width=summary.half_width,
        ratio_to_srpt=summary.mean / srpt.mean if srpt.mean else None,
        percentiles=dict(zip(map(str, PERCENTS), summary.percentiles, strict=True)),
    )


class Simulation(Record):
    """What `simulate` returns: the document that `--json` prints, shown as a table."""

    figure: Any = None

    @property
    def title(self) -> str:
        """The trace's name, or the model with its parameters."""
        values = self.get("parameters", {}).items()
        return " ".join([self.source, *(f"{name}={_brief(value)}" for name, value in values)])

    def __repr__(self) -> str:
        blocks = [self._headline()]
        tables = self._tables()
        every_row = [row for rows in tables.values() for row in rows]
        widths = [max(map(len, column)) for column in zip(*every_row, strict=True)]
        for caption, rows in tables.items():
            lines = (
                "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])])
                for row in rows
            )
            blocks.append("\n".join([caption, *lines]))
        return "\n\n".join(blocks)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_html_(self) -> str:
        parts = [f"<p>{escape(self._headline())}</p>"]
        for caption, (headings, *rows) in self._tables().items():
            parts.append(f"<table><caption>{escape(caption)}</caption>")
            parts.append(f"<thead>{_html_row('th', headings)}</thead><tbody>")
            parts += [_html_row("td", row) for row in rows]
            parts.append("</tbody></table>")
        parts += [f"<p>Note: {escape(note)}</p>" for note in self.notes]
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    def _headline(self) -> str:
        facts = [counted(self.jobs, "job")]
        if self.skipped:
            facts.append(f"{self.skipped:,} skipped")
        if self.load is not None:
            facts.append(f"load {self.load:.4g}")
        if self.poisson and "parameters" not in self:
            facts.append("Poisson arrivals")
        if self.shuffle:
            facts.append("sizes shuffled")
        if self.replications > 1:
            facts.append(counted(self.replications, "replication"))
        return f"{self.title}: {', '.join(facts)}"

    def _tables(self) -> dict[str, list[list[str]]]:
        everyone = [_row(name, figures) for name, figures in self.policies.items()]
        caption = "Response time of all jobs"
        if any(figures.half_width for figures in self.policies.values()):
            caption += f", with {self.confidence:.0%} confidence intervals"
        tables = {caption: [_HEADINGS, *everyone]}
        if self.small_jobs:
            rule = "class L" if self.threshold is None else f"size below {self.threshold:.6g}"
            small = [_row(name, figures.small) for name, figures in self.policies.items()]
            share = self.small_jobs / self.jobs
            tables[f"Response time of small jobs ({rule}, {share:.1%} of all)"] = [
                _HEADINGS,
                *small,
            ]
        return tables


def _brief(value: str) -> str:
    return value if value == "inf" else f"{float(Fraction(value)):.6g}"


def _row(policy: str, figures: Record) -> list[str]:
    mean = _shown(figures.mean_response, 7)
    if error := figures.half_width:
        digits = math.floor(math.log10(figures.mean_response)) - math.floor(math.log10(error)) + 2
        mean = f"{_shown(figures.mean_response, min(max(digits, 1), 7))} ± {_shown(error, 2)}"
    ratio = "-" if figures.ratio_to_srpt is None else _shown(figures.ratio_to_srpt, 3)
    return [policy, mean, ratio, *(_shown(x, 4) for x in figures.percentiles.values())]


def _shown(value: float, digits: int) -> str:
    """At least so many significant digits, with no exponent at everyday sizes.

    >>> _shown(720672.365, 4), _shown(0.0125, 4), _shown(3e-9, 2)
    ('720672', '0.01250', '3.0e-09')
    """
    if not value:
        return "0"
    if not 1e-4 <= value < 1e10:
        return f"{value:.{digits - 1}e}"
    return f"{value:.{max(digits - 1 - math.floor(math.log10(value)), 0)}f}"


def _html_row(tag: str, cells: list[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"
