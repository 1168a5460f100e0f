"""Which rules the methods and the proofs know. A key's field declares its topic and its effect."""

from collections.abc import Collection

from matheur.instance import AnyInstance
from matheur.instance.keys import Key, Topic
from matheur.instance.rules import keys_in_use

# What every model knows: stock and lots, and round trips from one plant.
OF_EVERY_MODEL = frozenset({Topic.SETTING, Topic.STOCK, Topic.PRODUCTION, Topic.TOURS})
# What a model knows if it has the whole stock model and a cost for each visit, whatever its routes.
OF_VISITS = OF_EVERY_MODEL | {Topic.SHELVES, Topic.HANDOVER, Topic.VISITS}
OF_ONE_TOUR = OF_VISITS | {Topic.ACCESS}
# What the search knows about routes, once another model has sized one plant's lots to the need.
OF_ROUTES = frozenset({Topic.CLOCK, Topic.TRIPS, Topic.ACCESS, Topic.HABITS, Topic.LOADS})
# What planning level by level adds, since it leaves the routes to the whole search.
OF_LEVELS = frozenset({Topic.PLANTS, Topic.LANES, Topic.ORDERS})

# A proof that overlooks a freedom is false. Every proof models these, or something wider.
FREEDOMS_IN_PROOFS = {"plants", "lanes", "plant.unlimited", "production.initial_setup"}
FREEDOMS_IN_PROOFS |= {"sites[].shortage_cost", "sites[].max_visits", "fleet[].max_routes"}
FREEDOMS_IN_PROOFS |= {"fleet[].pace", "fleet[].ends", "fleet[].loads_at"}
FREEDOMS_IN_PROOFS |= {"orders", "orders[].last", "orders[].carrier_cost"}


def rules_beyond(topics: Collection[Topic], instance: AnyInstance) -> list[str]:
    """Return those of an instance's rules that are of another topic, or of none."""
    return sorted(keys_in_use(instance, lambda name, key: key.topic not in topics))


def rules_beyond_proofs(instance: AnyInstance) -> list[str]:
    """Return those of an instance's rules under which a bound or "infeasible" might be false."""

    def is_unknown(name: str, key: Key) -> bool:
        return key.effect is None or (key.effect == "frees" and name not in FREEDOMS_IN_PROOFS)

    return keys_in_use(instance, is_unknown)
