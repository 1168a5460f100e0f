"""The HTML pages. Jinja escapes every text, and the scripts read only the page itself."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar

import jinja2
import numpy as np

from matheur.checker.itineraries import Itinerary
from matheur.checker.verdict import limit_tolerance
from matheur.instance import Instance
from matheur.instance.provenance import provenance_of
from matheur.instance.rules import is_on_the_globe
from matheur.instance.slips import input_warnings
from matheur.instance.values import for_item
from matheur.report import charts, colours, drawing, numbers
from matheur.report.atlas import Tour, atlas_of
from matheur.report.attention import concerns
from matheur.report.directory import directory
from matheur.report.hauls import Haul
from matheur.report.hours import weeks
from matheur.report.info import geo_link, info_of
from matheur.report.lateness import LateRisk, late_risks
from matheur.report.mapping import Canvas
from matheur.report.orders import FATES, outcomes, spelt_order
from matheur.report.subject import Subject
from matheur.report.supplies import Cover, covers_of
from matheur.report.tiles import tile_server
from matheur.report.timeline import Axis
from matheur.result import OPTIMAL_GAP

if TYPE_CHECKING:
    from matheur.roads.server import Server

T = TypeVar("T", Haul, Itinerary, Tour)
_MOST_IN_FULL = 10_000  # sites. The sheets of more would make the report slow to open
_MANY_STOPS = 1000  # with more, a browser lays out only what is in view
_LEAST_SPAN = 2e-5  # of the world's width, so that a lone place is no closer than tiles go


def render_report(subject: Subject, osrm: "str | Server | None", tiles: str | None) -> str:
    """Return the whole report."""
    risks, covers = _late_risks(subject), [] if subject.plan.is_absent else covers_of(subject)
    content = {} if subject.plan.is_absent else _content(subject, covers, osrm, tiles)
    content["in_full"] = len(subject.instance.places) <= _MOST_IN_FULL
    found = concerns(subject, covers, risks)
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
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.filters |= {f.__name__: f for f in (numbers.short, numbers.money, numbers.distance)}
    environment.globals |= {"drawing": drawing, "charts": charts, "colours": colours}
    helpers = for_item, geo_link, info_of, limit_tolerance, spelt_order, weeks
    environment.globals |= {helper.__name__: helper for helper in helpers}
    return environment


def _render(template: str, subject: Subject, risks: list[LateRisk], **content: Any) -> str:
    instance = subject.instance
    in_km = isinstance(instance, Instance) and is_on_the_globe(instance)
    unit = "km" if in_km else provenance_of(instance).distance_unit
    risks_of = defaultdict[tuple[int, str], list[LateRisk]](list)
    for risk in risks:
        risks_of[risk.day.period, risk.day.name].append(risk)
    page = _environment().get_template(template)
    return page.render(
        subject=subject,
        instance=instance,
        plan=subject.plan,
        times=subject.times,
        headline=_headline(subject),
        has_routes=isinstance(instance, Instance),
        days=_by_period(subject.days),
        hauls=_by_period(subject.hauls),
        risks_of=risks_of,
        is_large=sum(len(route.stops) for route in subject.plan.routes) > _MANY_STOPS,
        km=f" {unit}" if unit else "",
        **content,
    )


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
        return f"No plan{among} costs less than {numbers.money(subject.bound)}{periods}."
    return ""


def _content(
    subject: Subject, covers: list[Cover], osrm: "str | Server | None", tiles: str | None
) -> dict[str, Any]:
    server = tile_server(tiles, subject.instance) if tiles else None
    atlas, orders = atlas_of(subject, osrm), outcomes(subject)
    canvas = Canvas(atlas, _LEAST_SPAN) if server else Canvas(atlas)
    book = directory(subject, atlas, canvas.points, covers, orders)
    if server:
        corner = canvas.placed(np.array([-0.5, 0.5])).tolist()
        book["tiles"] = [server.template, *corner, canvas.scale]
    return {
        "atlas": atlas,
        "canvas": canvas,
        "tile_origin": server and server.origin,
        "directory": book,
        "tours": _by_period(atlas.tours),
        "axis": Axis.of(subject.days, subject.times),
        "orders": {fate: [order for order in orders if order.fate == fate] for fate in FATES},
        "proof": _proof(subject),
    }
