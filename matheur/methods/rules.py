"""The rules of a routing instance, each named by its key in the JSON format."""

from matheur.instance import Instance
from matheur.instance.rules import KEYS_OF_OPERATIONS, rules_in_use, stated_keys


def _keys(prefix: str, names: str) -> set[str]:
    return {prefix + name for name in names.split()}


_LOCATION = "id x y lat lon storage initial holding_cost supply final_stock"

# What every method supports. A key that is not listed here, such as one that has just been added
# to the format, is refused by each method that does not name it in the registry.
BASIC_RULES = frozenset(
    _keys("", "version problem name periods dates items production product plant sites fleet")
    | _keys("", "distance travel_time speed routing_period_length storage_check policy whole_units")
    | _keys("", "time_unit period_unit working_days look_ahead added_periods aging_stock next_days")
    | _keys("items[].", "id size shelf_life plant_life")
    | _keys("production.", "capacity capacity_use setup_cost unit_cost bucket period_length")
    | _keys("production.", "lead_time uses initial_setup")
    | _keys("product.", "id demand initial storage holding_cost")
    | _keys("plant.", _LOCATION)
    | _keys("sites[].", f"{_LOCATION} demand min_stock shortage_cost service_time closed")
    | _keys("fleet[].", "id count capacity fixed_cost cost_per_distance max_duration")
    | _keys("distance.", "round matrix")
)
# What a model knows if it has the stock model and a cost for each visit, whatever its routes.
RULES_OF_VISITS = BASIC_RULES | {"plant.max_stock", "sites[].max_stock", "sites[].visit_cost"}
RULES_OF_ONE_TOUR = RULES_OF_VISITS | {"sites[].vehicles"}
# What the search knows about routes, once another model has sized one plant's lots to the need.
RULES_OF_ROUTES = _keys("sites[].", "earliest latest release vehicles max_visits") | _keys(
    "fleet[].", "earliest latest max_routes reload_time cost_per_time max_weight max_load"
)


def rules_of(instance: Instance) -> list[str]:
    """Return the keys that a method must honour. Some keys have a value and yet ask nothing."""
    stated = {key for key in stated_keys(instance) if ".later" not in key}  # no method sees those
    return sorted({*(stated - KEYS_OF_OPERATIONS), *rules_in_use(instance)})
