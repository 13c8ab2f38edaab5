import pytest

from queueproof.checking.model import Model
from queueproof.papers import load_model
from queueproof.verifying.reading import read_question
from queueproof.verifying.runner import answer


@pytest.fixture
def judge():
    """Verifies in this process, so that the tests share what was derived."""

    def run(model, statement, *where, digits=30):
        model = model if isinstance(model, Model) else load_model(model)
        return answer(read_question(model, statement, where)[0], digits)

    return run
