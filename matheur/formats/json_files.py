"""Instances and plans as JSON."""

import json
from typing import Any

from matheur.errors import InputError
from matheur.instance import AnyInstance, parse_instance
from matheur.plan import Plan


def instance_from_json(text: str) -> AnyInstance:
    return parse_instance(_load(text))


def instance_to_json(instance: AnyInstance) -> str:
    given = instance.model_dump(by_alias=True, exclude_unset=True)
    return _dump({"version": instance.version, "problem": instance.problem} | given)


def plan_from_json(text: str) -> Plan:
    plan = Plan.parse(_load(text))
    if not plan.model_fields_set & {"routes", "production", "shipments"}:
        raise InputError('is not a plan: it has no "routes", "production" or "shipments"')
    return plan


def plan_to_json(plan: Plan) -> str:
    document = plan.model_dump(by_alias=True)
    return _dump(document | {"costs": document["costs"] or {}})


def _load(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise InputError("is nested too deeply") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document = dict(pairs)
    if len(document) < len(pairs):
        keys = [key for key, _ in pairs]
        repeated = next(key for key in keys if keys.count(key) > 1)
        raise InputError(f'the key "{repeated}" stands twice in one object')
    return document


def _dump(document: dict[str, Any]) -> str:
    """Write one line for each key, and for each entry of a table such as the routes."""

    def compact(value: object) -> str:
        return json.dumps(value, ensure_ascii=False)

    def laid_out(value: Any) -> str:
        if isinstance(value, tuple | list) and value and isinstance(value[0], dict):
            return "[\n" + ",\n".join(f"    {compact(entry)}" for entry in value) + "\n  ]"
        return compact(value)

    return "{\n" + ",\n".join(f'  "{k}": {laid_out(v)}' for k, v in document.items()) + "\n}\n"
