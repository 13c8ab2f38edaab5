import pytest

ROOM = """
parameters = ["lam", "mu"]
state = { n = "0..2" }
transition = [
    { when = "n < 2", rate = "lam", set = { n = "n + 1" } },
    { when = "n > 0", rate = "mu", set = { n = "n - 1" } },
]
"""


@pytest.fixture
def room(tmp_path):
    """A model file: M/M/1 with room for two."""
    path = tmp_path / "room.toml"
    path.write_text(ROOM)
    return path
