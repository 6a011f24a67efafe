"""A small plant that exists, with options for its upgrade."""

from tests.support.systems import part, place, system


def upgrade(**keys):
    """As installed it is down with 1 - 0.9 × 0.99; one train more makes that 1 - 0.999 × 0.99."""
    old = {"name": "old", "installed": 1, "availability": 0.9, "tag": "P-1", "vendor": "Acme"}
    parts = [
        part("motor", 10, availability=0.99, vendor="Volt"),
        part("seal", 1, availability=1, quantity=2),
    ]
    edges = [["in", "mains"], ["in", "generator"], ["mains", "pumps"], ["generator", "pumps"]]
    return system(
        place(old, {"name": "train", "cost": 4, "parts": parts}, name="pumps"),
        place(part("feeder", 70, availability=0.99, installed=1), name="mains", max_units=2),
        place(part("diesel", 20), name="generator", min_units=0, max_units=2),
        structure={"edges": [*edges, ["pumps", "out"]]},
        **{
            "currency": "EUR",
            "reference": "R-7",
            "limits": {"availability": 0.98},
            "design": [{"name": "gold", "units": {"mains": {"feeder": 2}}}],
        }
        | keys,
    )
