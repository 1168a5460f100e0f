"""The names that users choose from. This module imports nothing, so that checking them is quick."""

FORMULATIONS = ("general", "weak", "esww", "essp", "esfl", "fifl", "fisp")

STOCK_FAMILIES = (
    "production-demand",
    "production-supply",
    "setup-count",
    "start-up",
    "visit-demand",
    "visit-supply",
    "visit-overflow",
    "visit-count",
    "component-demand",
    "component-visits",
    "vehicle-count",
    "rounded-capacity",
)
COMB_FAMILIES = ("two-matching", "comb")
ROUTE_FAMILIES = ("dispatch", "subtour", "edge-visit", "duration", "min-cut", "a1", "a2")
FAMILIES = (*STOCK_FAMILIES, *COMB_FAMILIES, *ROUTE_FAMILIES)
HEURISTIC_FAMILIES = ("lot-cover", "visit-cover")  # inside the decomposition's models


def families_in_use(formulation: str | None, without: tuple[str, ...]) -> frozenset[str]:
    """WEAK is the papers' baseline, so it gets only the cuts that state the routes."""
    return frozenset(ROUTE_FAMILIES if formulation == "weak" else FAMILIES) - set(without)
