"""Instances and plans as JSON."""

import datetime
import json
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from pydantic_core import to_json

from matheur.errors import InputError
from matheur.instance import AnyInstance, parse_instance
from matheur.instance.records import Distance
from matheur.plan import Plan

# Of a plan: written only where they say something.
_OPTIONAL = "carrier", "transfers", "notes", "frozen", "look_ahead", "horizon"


def instance_from_json(text: str) -> AnyInstance:
    return parse_instance(_load(text))


def instance_and_roads(text: str) -> tuple[AnyInstance, list[Any]]:
    """Read an instance apart from its two matrices, if one has fewer rows than there are places."""
    document = _load(text)
    with suppress(LookupError, TypeError, AttributeError):
        places = len(document.get("plants") or [0]) + len(document["sites"])
        rule = dict(document.get("distance") or {})
        both = rule.pop("matrix", None), document.get("travel_time")
        if any(len(rows) < places for rows in both if rows) and all(
            len(r or ()) <= places for r in both
        ):
            bare = parse_instance(document | {"distance": rule, "travel_time": None})
            return bare, [m and m.values for m in (Distance(matrix=r or None).matrix for r in both)]
    return parse_instance(document), []


def instance_to_json(instance: AnyInstance) -> str:
    given = instance.model_dump(by_alias=True, exclude_unset=True)
    return _dump({"version": instance.version, "problem": instance.problem} | given)


def plan_from_json(text: str) -> Plan:
    plan = Plan.parse(_load(text))
    if not plan.model_fields_set & plan.decisions().keys():
        raise InputError('is not a plan: it has no "routes", "production" or "shipments"')
    return plan


def dated_periods(text: str) -> list[tuple[int, str]]:
    """Return the period and date of each decision that has both, in a plan that can be read."""
    document = _load(text)
    entries = (entry for key in Plan().decisions() for entry in document.get(key) or ())
    dated = ((entry["period"], entry.get("date")) for entry in entries)
    return [(int(period), date) for period, date in dated if isinstance(date, str)]


def plan_to_json(plan: Plan, dates: Sequence[datetime.date] | None = None) -> str:
    stated = plan.model_dump(by_alias=True, exclude_none=True)
    keys = (key for key in Plan.model_fields if getattr(plan, key) or key not in _OPTIONAL)
    document: dict[str, Any] = {key: stated.get(key) for key in keys}
    for key in plan.decisions().keys() & document if dates else ():
        day = {period: {"date": str(date)} for period, date in enumerate(dates or (), start=1)}
        document[key] = [
            {"period": e["period"]} | day.get(e["period"], {}) | e for e in document[key]
        ]
    return _dump(document | {"costs": document["costs"] or {}})


def _load(text: str) -> Any:
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: {_cause(error)}" if text.strip() else "is empty") from None
    except InputError:
        raise
    except RecursionError:
        raise InputError("is nested too deep") from None
    except ValueError:
        raise InputError("has a number with thousands of digits") from None
    if isinstance(document, dict):
        document.pop("$schema", None)  # for editors
    return document


def _cause(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos : error.pos + 2]
    if rest[:1] in ("]", "}") and error.doc[: error.pos].rstrip().endswith(","):
        return "JSON allows no comma before a closing bracket"
    if rest in ("//", "/*") or rest.startswith("#"):
        return "JSON allows no comments"
    if rest == "``":
        return "JSON allows no ``` around it; delete those lines"
    if rest[:1] in ("'", "\u201c", "\u201d", "\u201e"):
        return 'JSON needs straight double quotes (")'
    return error.msg if rest else "the file ends too early"


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document = dict(pairs)
    if len(document) < len(pairs):
        repeated, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        raise InputError(f'the key "{repeated:.60}" stands twice in one object')
    return document


def _dump(document: dict[str, Any]) -> str:
    """Write one line for each key, and for each entry of a table such as the routes."""

    def compact(value: object) -> str:
        return json.dumps(value, ensure_ascii=False)

    def laid_out(key: str, value: Any) -> str:
        if key in ("distance", "travel_time"):  # a matrix may have millions of numbers
            return to_json(value).decode()
        if isinstance(value, tuple | list) and value and isinstance(value[0], dict):
            return "[\n" + ",\n".join(f"    {compact(entry)}" for entry in value) + "\n  ]"
        return compact(value)

    return "{\n" + ",\n".join(f'  "{k}": {laid_out(k, v)}' for k, v in document.items()) + "\n}\n"
