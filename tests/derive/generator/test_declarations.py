from typing import Annotated

import pytest

from gibbsmith import ModelError
from gibbsmith_derive import Parameter, PerComponent
from gibbsmith_derive.declarations import declared


def test_declarations_are_read_from_any_form_of_annotation():
    def model(
        T: float,
        *,
        a: Parameter(unit="K", lower=0, upper=float("inf")),
        b: Annotated[PerComponent, Parameter(typical=2, spread=1, times="a")],
        c: "Parameter(held=False)",
    ): ...

    assert declared(model) == {
        "a": {"unit": "K", "lower": 0},
        "b": {"typical": 2, "spread": 1, "times": "a"},
        "c": {"held": False},
    }


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"lower": 1, "upper": 0}, "no room"),
        ({"lower": 1, "typical": 0}, "outside its bounds"),
        ({"spread": 0}, "positive"),
        ({"lower": "0"}, "not possible"),
    ],
)
def test_an_impossible_declaration_is_refused(fields, cause):
    with pytest.raises(ModelError, match=cause):
        Parameter(**fields)
