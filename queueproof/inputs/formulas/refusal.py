"""How each stage of the reader says what is wrong, and where."""


class Refusal(Exception):
    """A cause, and the index in the typed text at which it lies."""

    def __init__(self, cause: str, position: int) -> None:
        super().__init__(cause, position)
        self.cause = cause
        self.position = position
