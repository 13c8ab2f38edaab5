"""The one way in which a step fails."""


class Rejected(Exception):
    """A step was not shown to hold. It may be false, or too hard as it stands."""
