"""A limit on processor time, since an oracle can take hours at a point that looks harmless.

Processor time does not depend on the machine's load or on the number of workers.
"""

from __future__ import annotations

import signal
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_AGAIN_AFTER = 0.2


class TooCostly(BaseException):
    """The time is used up. It is no `Exception`, so that no oracle swallows it."""


def _interrupt(_: int, frame: FrameType | None) -> None:
    # An import, a compilation or a finaliser that is cut short leaves a broken state behind.
    for caller, _line in traceback.walk_stack(frame):
        code = caller.f_code
        if code.co_name == "__del__" or any(x in code.co_filename for x in ("importlib", "numba")):
            return
    raise TooCostly


@contextmanager
def within(seconds: float) -> Iterator[None]:
    """Raise `TooCostly` inside the block once it has used this much processor time.

    Blocks do not nest. Off the main thread, and on Windows, there is no limit.
    """
    if not hasattr(signal, "setitimer") or threading.current_thread() != threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGPROF, _interrupt)
    signal.setitimer(signal.ITIMER_PROF, seconds, _AGAIN_AFTER)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)
