import json

import pytest

from support.calculating import called


@pytest.fixture
def calc(capsys):
    """The JSON of `routelock calc`, given its words as one string and any further arguments."""

    def answer(words, *more):
        status, out, err = called(capsys, "calc", *words.split(), *more, "--json")
        assert status == 0, err
        return json.loads(out)

    return answer


@pytest.fixture
def refusal(capsys):
    def message(words, *more):
        status, out, err = called(capsys, "calc", *words.split(), *more)
        assert (status, out) == (2, "")
        return err

    return message
