"""What the workbench raises when it cannot give an answer."""


class InputError(ValueError):
    """Bad input. The message names the cause."""


class PrecisionError(ArithmeticError):
    """Not even one digit of a value could be confirmed."""


class PrecisionWarning(UserWarning):
    """A value has fewer correct digits than were asked for. The message says how many."""
