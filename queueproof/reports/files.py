"""Writing files so that a reader finds either the old content or the new, never a part."""

from __future__ import annotations

import os
import uuid
from contextlib import suppress
from pathlib import Path

from queueproof.errors import InputError


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write beside `path`, then rename over it. Missing folders are made."""
    draft = path.parent / f".{uuid.uuid4().hex}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        os.replace(draft, path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            draft.unlink()
