"""The ways of working that a simulation compares."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from matheur.errors import InputError, refuse
from matheur.instance import AnyInstance, Instance
from matheur.instance.limits import MOST_PERIODS
from matheur.instance.values import PositiveCount
from matheur.methods.base.swappable import Parts
from matheur.methods.registry import require_support
from matheur.options import Options
from matheur.plan import Plan
from matheur.replanning.horizon import period_length, with_periods
from matheur.replanning.look_ahead import periods_ahead
from matheur.runners.arguments import (
    Outputs,
    chosen_in,
    read_start,
    require_right_types,
    require_usable,
)
from matheur.validation import Record, suggestion

Overrides = Mapping[str, Any]
_OF_ITS_OWN = "instance", "adjust", "start", "parts", "service_level"
_FLEET = "fleet."


class Policy(Record):
    """How often and how far ahead plans are made, and how they are carried out."""

    every: PositiveCount | None = None
    horizon: PositiveCount | None = None
    reserves: bool = True
    top_up: bool = True
    wind_down: bool = False


class Variant(NamedTuple):
    """An instance, with all that decides how it is planned."""

    name: str
    instance: AnyInstance
    policy: Policy
    options: Options
    parts: Parts
    start: Plan | None
    adjust: Callable[[AnyInstance], AnyInstance] | None

    @property
    def every(self) -> int:
        return self.policy.every or period_length(self.instance)

    def to_plan(self, now: AnyInstance, days_left: int) -> tuple[AnyInstance, Options]:
        """Return what is solved when the instance has been rolled on to `now`."""
        policy, options, length = self.policy, self.options, period_length(now)
        horizon = policy.horizon or now.periods
        if policy.wind_down:
            days_left = -(-days_left // length) * length
            horizon = min(horizon, days_left)
            ahead = periods_ahead(now, options.look_ahead)
            options = options.replace(look_ahead=min(ahead, days_left - horizon))
        if not policy.reserves and isinstance(now, Instance):
            now = now.replace(sites=[site.replace(demand_sd=None) for site in now.sites])
        now = now if horizon == now.periods else with_periods(now, horizon)
        if self.adjust and not isinstance(now := self.adjust(now), AnyInstance):
            raise InputError(f"adjust: should return an instance, not {now!r:.60}")
        return now, options


def variant_of(name: str, settings: Overrides) -> Variant:
    """Check a variant's settings, so that no run fails on them later."""
    known = [*Policy.model_fields, *Options.model_fields, *_OF_ITS_OWN]
    unknown = (key for key in settings if key not in known and not key.startswith(_FLEET))
    refuse(f"{key}: unknown key{suggestion(key, known)}" for key in unknown)
    start, adjust = settings.get("start"), settings.get("adjust")
    require_right_types(settings["instance"], start=start)
    if not (adjust is None or callable(adjust)):
        raise InputError(f"adjust: should be a function of an instance, not {adjust!r:.60}")
    instance, (options, parts) = _changed(settings), chosen_in(settings)
    if start is None:  # each later plan has the one before it as its start
        require_usable(instance, options.replace(change_cost=0), None, parts, Outputs())
    require_usable(instance, options, start or Plan(), parts, Outputs())
    policy = Policy.parse({key: settings.get(key) for key in Policy.model_fields})
    start, _ = read_start(instance, start, options.freeze)
    variant = Variant(name, instance, policy, options, parts, start, adjust)
    _require_whole_periods(variant)
    require_support(options.method, variant.to_plan(instance, MOST_PERIODS)[0])
    return variant


def _changed(settings: Overrides) -> AnyInstance:
    """Return the instance with the settings `service_level` and `fleet.ID.KEY`."""
    instance: AnyInstance = settings["instance"]
    if settings.get("service_level") is not None:
        instance = instance.replace(service_level=settings["service_level"])
    for key in (key for key in settings if key.startswith(_FLEET)):
        name, _, field = key.removeprefix(_FLEET).rpartition(".")
        table = "fleet" if isinstance(instance, Instance) else "trucks"
        fleet = {vehicle.id: vehicle for vehicle in getattr(instance, table)}
        if name not in fleet:
            example = f"{_FLEET}{next(iter(fleet), 'lorry')}.capacity"
            raise InputError(f'{key}: should name a vehicle type and a key, as in "{example}"')
        try:
            fleet[name] = fleet[name].replace(**{field: settings[key]})
        except InputError as error:
            raise error.within(f"{_FLEET}{name}") from None
        instance = instance.replace(**{table: [*fleet.values()]})
    return instance


def _require_whole_periods(variant: Variant) -> None:
    periods, length = variant.instance.periods, period_length(variant.instance)
    horizon = variant.policy.horizon or periods
    for key, value in ("every", variant.every), ("horizon", horizon):
        if value % length:
            raise InputError(f"{key}: should be a multiple of the period length, {length}")
    if variant.every > (most := min(periods, horizon)):
        whose = "the instance" if most == periods else "a plan"
        raise InputError(f"every: is {variant.every}, and can be {most}, the periods of {whose}")
