"""The HTML pages. Jinja escapes every text, and the scripts read only the page itself."""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import Any, TypeVar

import jinja2

from matheur.checker.itineraries import Itinerary
from matheur.checker.verdict import limit_tolerance
from matheur.instance import Instance
from matheur.instance.provenance import provenance_of
from matheur.instance.rules import is_on_the_globe
from matheur.instance.slips import input_warnings
from matheur.instance.values import for_item
from matheur.report import charts, colours, drawing
from matheur.report.atlas import Tour, atlas_of, spelt_load
from matheur.report.attention import concerns
from matheur.report.lateness import LateRisk, late_risks
from matheur.report.subject import Haul, Subject
from matheur.report.supplies import Supplies
from matheur.report.timeline import Axis
from matheur.result import OPTIMAL_GAP, money

T = TypeVar("T", Haul, Itinerary, Tour)
_MOST_IN_FULL, _IN_OUTLINE = 10_000, 1_000  # sites. A browser cannot show every stop of more


def render_report(subject: Subject) -> str:
    """Return the whole report."""
    risks = _late_risks(subject)
    supplies = None if subject.plan.is_absent else Supplies(subject)
    content = _content(subject, supplies) if supplies else {}
    found = concerns(subject, supplies.stocks if supplies else [], risks)
    return _render("report.html", subject, risks, concerns=found, **content)


def render_sheets(subject: Subject) -> str:
    """Return only the drivers' sheets."""
    return _render("sheets_alone.html", subject, _late_risks(subject))


def _late_risks(subject: Subject) -> list[LateRisk]:
    return [risk for day in subject.days for risk in late_risks(day, subject.times)]


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("matheur.report", "templates"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {"short": drawing.short, "money": _money, "distance": _distance}
    environment.globals |= {"drawing": drawing, "charts": charts, "colours": colours}
    environment.globals |= {"for_item": for_item, "spelt_load": spelt_load}
    environment.globals["limit_tolerance"] = limit_tolerance
    return environment


def _render(template: str, subject: Subject, risks: list[LateRisk], **content: Any) -> str:
    instance = subject.instance
    in_km = isinstance(instance, Instance) and is_on_the_globe(instance)
    marks = {
        (risk.day.period, risk.day.name, risk.visit.site.id, risk.visit.arrives): (
            "late" if risk.is_late else "tight"
        )
        for risk in risks
        if risk.visit
    }
    page = _environment().get_template(template)
    return page.render(
        subject=subject,
        instance=instance,
        plan=subject.plan,
        times=subject.times,
        headline=_headline(subject),
        has_routes=isinstance(instance, Instance),
        days=_by_period(subject.days),
        marks=marks,
        km=" km" if in_km else "",
        quantity_unit=provenance_of(instance).quantity_unit,
        **content,
    )


def _money(amount: float) -> str:
    return money(amount, thousands=",")


def _distance(length: float) -> str:
    if math.isinf(length):
        return "no road"
    return f"{length:,.1f}" if length >= 0.1 or not length else drawing.short(length)


def _by_period(entries: Iterable[T]) -> dict[int, list[T]]:
    grouped: defaultdict[int, list[T]] = defaultdict(list)
    for entry in entries:
        grouped[entry.period].append(entry)
    return dict(grouped)


def _headline(subject: Subject) -> tuple[str, str]:
    """Return the status in a word or two, and in a sentence."""
    plan, broken = subject.plan, len(subject.verdict.violations)
    if plan.is_absent and plan.status == "infeasible":
        return "No plan exists", "The limits cannot all be kept."
    if plan.is_absent:
        return "No plan found", "None was found within the limit. One may still exist."
    if broken:
        return "Not valid", f"Broken rules: {broken}."
    status = "Optimal" if subject.is_as_stated and plan.status == "optimal" else "Valid"
    if input_warnings(subject.instance):
        return status, "It keeps the rules as they were read. See the warnings."
    return status, "It keeps every rule."


def _proof(subject: Subject) -> str:
    """Return what is proven about cheaper plans, if anything is."""
    plan = subject.plan
    among = f" that keeps the periods up to {plan.frozen} as they are" if plan.frozen else ""
    if subject.is_as_stated and plan.status == "optimal":
        return f"No plan{among} is more than {OPTIMAL_GAP}% cheaper."
    if subject.gap is not None and subject.bound is not None:
        periods = " with the look-ahead" * bool(subject.outlook)
        return f"No plan{among} costs less than {_money(subject.bound)}{periods}."
    return ""


def _content(subject: Subject, supplies: Supplies) -> dict[str, Any]:
    atlas = atlas_of(subject)
    points, height = drawing.place_on_map(atlas.points)
    faulty = {fault.site for fault in subject.verdict.violations}
    faulty |= {stock.site for stock in supplies.stocks if stock.lacking}
    stores = sorted(subject.stores, key=lambda store: store.record.id not in faulty)
    in_full = len(atlas.names) - atlas.plants <= _MOST_IN_FULL
    stores = stores if in_full else stores[:_IN_OUTLINE]
    return {
        "in_full": in_full,
        "atlas": atlas,
        "points": points,
        "spots": [f"{x:g} {y:g}" for x, y in points],
        "map_height": height,
        "tours": _by_period(atlas.tours),
        "hauls": _by_period(subject.hauls),
        "axis": Axis.of(subject.days, subject.times),
        "grid": supplies.grid({store.record.id for store in stores}),
        "proof": _proof(subject),
        "faulty": faulty,
        "stocks": list(charts.stock_cards(subject, stores)),
    }
