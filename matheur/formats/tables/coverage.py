"""Refuses what the tables have no place for, so that writing them loses nothing."""

from matheur.errors import InputError
from matheur.instance import AnyInstance, Instance
from matheur.instance.rules import KEYS_OF_OPERATIONS, rules_in_use, stated_keys


def require_instance_fits_tables(instance: AnyInstance) -> None:
    """Raise if an instance has keys that its tables cannot hold."""
    if isinstance(instance, Instance) and (
        keys := sorted(stated_keys(instance) & KEYS_OF_OPERATIONS)
    ):
        raise InputError(f"tables cannot hold {', '.join(keys)}; use .json")


def require_plan_fits_tables(instance: AnyInstance) -> None:
    """Raise if a plan for an instance may need vehicles' numbers or name plants."""
    rules = rules_in_use(instance) if isinstance(instance, Instance) else ()
    if keys := [rule for rule in rules if rule in ("plants", "fleet[].max_routes")]:
        raise InputError(f"tables cannot hold a plan with {' and '.join(keys)}; use .json")
