"""Which claims a paper derives from which, as a picture."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from graphlib import TopologicalSorter
from statistics import mean
from xml.sax.saxutils import escape

_COLOURS = {"holds": "#d8efd8", "fails": "#f8d2cc", "open": "#fdf0c2", "unchecked": "#e6e6e6"}
_BOX_HEIGHT, _ROW, _GAP, _LETTER, _MARGIN = 20, 28, 46, 6.7, 8


def dependents(claim: str, uses: Mapping[str, Sequence[str]]) -> list[str]:
    """The claims that rest on this one, directly or not, in the paper's order."""
    reached = {claim}
    while more := {name for name, below in uses.items() if reached & set(below)} - reached:
        reached |= more
    return [name for name in uses if name in reached and name != claim]


def _layers(uses: Mapping[str, Sequence[str]]) -> list[list[str]]:
    """Each linked claim one layer after all that it uses, and near them to spare crossings."""
    depth: dict[str, int] = {}
    for name in TopologicalSorter({k: v for k, v in uses.items() if v}).static_order():
        depth[name] = 1 + max((depth[below] for below in uses[name]), default=-1)
    layers: list[list[str]] = []
    row: dict[str, float] = {}
    for level in range(max(depth.values(), default=-1) + 1):
        layer = [name for name in uses if depth.get(name) == level]
        layer.sort(key=lambda name: mean(row[x] for x in uses[name]) if uses[name] else 0)
        row |= {name: (i + 0.5) / len(layer) for i, name in enumerate(layer)}
        layers.append(layer)
    return layers


def dependency_svg(uses: Mapping[str, Sequence[str]], verdicts: Mapping[str, str]) -> str:
    """Lines run from a claim on the left to those that use it. A false claim has a heavy border."""
    layers = _layers(uses)
    height = _ROW * max(map(len, layers), default=0) + 2 * _MARGIN
    boxes: dict[str, tuple[int, int, int]] = {}
    left = _MARGIN
    for layer in layers:
        width = round(_LETTER * max(map(len, layer))) + 12
        for i, name in enumerate(layer):
            boxes[name] = left, round((i + 0.5) * height / len(layer)), width
        left += width + _GAP
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{left}" height="{height}" '
        f'viewBox="0 0 {left} {height}" font-family="monospace" font-size="11">',
        '<rect width="100%" height="100%" fill="white"/>',
    ]
    for name, (x, y, _) in boxes.items():
        for start, level, width in (boxes[below] for below in uses[name]):
            bend = f"C{start + width + _GAP // 2},{level} {x - _GAP // 2},{y} {x},{y}"
            parts.append(f'<path d="M{start + width},{level} {bend}" fill="none" stroke="#999"/>')
    for name, (x, y, width) in boxes.items():
        border = 2.5 if verdicts[name] == "fails" else 0.7
        parts.append(
            f'<rect x="{x}" y="{y - _BOX_HEIGHT // 2}" width="{width}" height="{_BOX_HEIGHT}" '
            f'rx="4" fill="{_COLOURS[verdicts[name]]}" stroke="#444" stroke-width="{border}"/>'
            f'<text x="{x + 6}" y="{y + 4}">{escape(name)}</text>'
        )
    return "\n".join([*parts, "</svg>\n"])
