"""The rules for real plants against the answers of a separate, plain implementation."""

import json

import pytest

from rmmrap_kit import evaluate, solve
from tests.support.checks import near
from tests.support.systems import SHARED, shared

FILE = "examples/plants.json"
CASES = json.loads((SHARED / FILE).read_text()) if (SHARED / FILE).exists() else [{"name": "none"}]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_known_answers(case):
    shared(FILE)
    digits = 1e-6 if case["topic"] == "lives" else 1e-8
    if "front" in case:
        result, (spent, down) = solve(case["spec"]), zip(*case["front"], strict=True)
        objective = case["spec"].get("objectives", ["cost"])[-1]
        assert result.status == "optimal"
        assert result.front.amount(objective).tolist() == near(list(spent), 1e-6)
        assert result.front.unavailability.tolist() == near(list(down), digits)
        return
    found = evaluate(case["spec"], case["design"]).to_dict()
    found |= found.get("resources", {})
    for key, value in ({"outages": None} | case["answer"]).items():
        rounded = key in ("lifecycle_cost", "total_cost")
        assert found[key] == (value and near(value, 1e-6 if rounded else digits)), key
