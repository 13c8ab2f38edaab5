"""The two ways in which an oracle declines to give a number."""


class Undefined(ValueError):
    """The quantity does not exist at these parameters; the message names the cause."""


class OutOfReach(ArithmeticError):
    """The quantity exists, but the method cannot give even one digit of it here."""
