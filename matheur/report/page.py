"""The HTML page. Jinja escapes every text, and the script reads only the page itself."""

from collections import defaultdict
from typing import Any

import jinja2

from matheur.checker.remarks import remarks
from matheur.instance import Instance
from matheur.instance.slips import input_warnings
from matheur.report import charts, drawing
from matheur.report.atlas import Tour, atlas_of
from matheur.report.subject import Subject
from matheur.result import OPTIMAL_GAP, money

_MOST_FAULTS = 50


def render(subject: Subject) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("matheur.report", "."),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {"short": drawing.short, "money": _money}
    environment.globals |= {"drawing": drawing, "charts": charts}
    content = {} if subject.plan.is_absent else _content(subject)
    warnings = input_warnings(subject.instance)
    notes = [*(subject.result.notes if subject.result else ())]
    notes += remarks(subject.instance, subject.plan, subject.verdict)
    return environment.get_template("report.html").render(
        subject=subject,
        instance=subject.instance,
        plan=subject.plan,
        headline=_headline(subject, bool(warnings)),
        notes=tuple(dict.fromkeys(notes)),
        warnings=warnings,
        has_routes=isinstance(subject.instance, Instance),
        **content,
    )


def _money(amount: float) -> str:
    return money(amount, thousands=",")


def _headline(subject: Subject, warned: bool) -> tuple[str, str]:
    """Return the status in a word or two, and in a sentence."""
    plan, broken = subject.plan, len(subject.verdict.violations)
    if plan.is_absent and plan.status == "infeasible":
        return "No plan exists", "The limits cannot all be kept."
    if plan.is_absent:
        return "No plan found", "None was found within the limit. One may still exist."
    if broken:
        return "Not valid", f"Broken rules: {broken}."
    among = f" that keeps the periods up to {plan.frozen} as they are" if plan.frozen else ""
    if subject.is_as_stated and plan.status == "optimal":
        return "Optimal", f"No plan{among} is more than {OPTIMAL_GAP}% cheaper."
    if subject.gap is not None and plan.bound is not None:
        return "Valid", f"No plan{among} costs less than {_money(plan.bound)}."
    if warned:
        return "Valid", "It keeps the rules as they were read. See the warnings."
    return "Valid", "It keeps every rule."


def _content(subject: Subject) -> dict[str, Any]:
    atlas = atlas_of(subject)
    points, height = drawing.place_on_map(atlas.points)
    tours: defaultdict[int, list[Tour]] = defaultdict(list)
    for tour in atlas.tours:
        tours[tour.period].append(tour)
    faulty = {fault.site for fault in subject.verdict.violations}
    return {
        "atlas": atlas,
        "points": points,
        "spots": [f"{x:g} {y:g}" for x, y in points],
        "map_height": height,
        "tours": tours,
        "lots": sorted(subject.plan.production, key=lambda lot: lot.period),
        "faults": subject.verdict.violations[:_MOST_FAULTS],
        "faulty": faulty,
        "stocks": sorted(charts.stock_charts(subject), key=lambda chart: chart.owner not in faulty),
    }
