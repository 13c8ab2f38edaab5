"""Compiling a loop on first use, so that numba is imported only by those who need it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any


@cache
def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function as machine code, kept on disk for later runs."""
    from numba import njit

    try:
        return njit(cache=True)(function)
    except RuntimeError:  # there is no folder that numba may write to
        return njit(function)
