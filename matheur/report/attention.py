"""What a dispatcher should look at before handing a plan out, the most serious first."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from matheur.checker.remarks import remarks
from matheur.explain.risks import site_risks, unkept_reserves
from matheur.instance.slips import input_warnings
from matheur.report.lateness import LEAST_MINUTES, SLOWER, LateRisk
from matheur.report.numbers import money, short
from matheur.report.subject import Subject
from matheur.report.supplies import NEARLY_EMPTY, Cover
from matheur.wording import listed

_LEAST_RISK = 0.0005  # a smaller one shows as 0.0%
# The checker files these under a site, but they are about a vehicle that stops there.
_OF_A_VEHICLE = frozenset({
    *("capacity", "max_weight", "max_load", "max_stops", "max_routes", "max_distance", "road"),
    *("window", "shift", "duration", "max_driving", "vehicles", "min_drop"),
    *("breaks", "break_after_driving", "break_after_work"),
})  # fmt: skip


class Alert(NamedTuple):
    """A sentence, and the address in the page of the route or site that it is about."""

    text: str
    link: str = ""


class Concern(NamedTuple):
    """One kind of thing that needs attention, with an alert for each case, the worst first."""

    key: str
    heading: str
    alerts: Sequence[Alert]
    remark: str = ""
    weight: Literal["grave", "notable", "mild"] = "notable"


def concerns(subject: Subject, covers: Sequence[Cover], risks: Sequence[LateRisk]) -> list[Concern]:
    warnings = _notices(subject, input_warnings(subject.instance))
    found = [
        Concern("reasons", "Why", [*map(Alert, subject.plan.reasons)], weight="grave"),
        _broken(subject),
        _shortages(subject, covers),
        Concern("warnings", "Warnings about the input", warnings),
        _late(subject, risks),
        _running_out(subject),
        *_nearly_empty(subject, covers),
        _overtime(subject),
        _unusual(subject),
        *_changes(subject),
        Concern("notes", "Notes", _notices(subject, _notes(subject)), weight="mild"),
    ]
    return [concern for concern in found if concern.alerts or concern.key == "changes"]


def _notes(subject: Subject) -> list[str]:
    instance, plan, result = subject.instance, subject.plan, subject.result
    notes: list[str] = [*(result.notes if result else plan.notes if subject.is_as_stated else ())]
    notes += [str(result.partial)] if result and result.partial else []
    if not result and plan.look_ahead and plan.look_ahead.warning:
        notes.append(plan.look_ahead.warning)
    return [*notes, *remarks(instance, plan, subject.verdict), *unkept_reserves(instance, plan)]


def _notices(subject: Subject, notices: Iterable[str]) -> list[Alert]:
    return [
        Alert(text, _to_site(subject, getattr(text, "place", None)))
        for text in dict.fromkeys(notices)
    ]


def _to_site(subject: Subject, site: str | None) -> str:
    return subject.site_link(site) if site in subject.info and not subject.plan.is_absent else ""


def _of_a_site(subject: Subject, site: str, said: str) -> Alert:
    name = subject.called(site) if site in subject.info else site
    return Alert(f'"{name}" {said}.', _to_site(subject, site))


def _of_a_driver(subject: Subject, period: int, driver: str, said: str) -> Alert:
    when = subject.when([period])
    return Alert(f"{when[0].upper()}{when[1:]}, {driver} {said}.", subject.link(period, driver))


def _broken(subject: Subject) -> Concern:
    faults = () if subject.plan.is_absent else subject.verdict.violations
    drivers = defaultdict[tuple[str | None, int], set[str]](set)
    for day in subject.days if faults else ():
        for visit in day.visits:
            drivers[visit.site.id, day.period].add(day.name)
    alerts = []
    for fault in faults:
        link = _to_site(subject, fault.site) or subject.link(fault.period)
        if fault.rule in _OF_A_VEHICLE and len(own := drivers[fault.site, fault.period]) == 1:
            link = subject.link(fault.period, *own)
        alerts.append(Alert(str(fault), link))
    return Concern("broken", "Broken rules", alerts, weight="grave")


def _of_item(subject: Subject, cover: Cover) -> str:
    instance = subject.instance
    is_named = len(subject.sizes) > 1 or instance.problem == "assembly"
    return f" {subject.unit}" * bool(subject.unit) + f" of {cover.item}" * is_named


def _shortages(subject: Subject, covers: Sequence[Cover]) -> Concern:
    """Where no shortage is allowed, it is among the broken rules."""
    lost = [
        (cover, sum(cover.lacking.values()), cover.shortage_cost)
        for cover in covers
        if cover.lacking and cover.shortage_cost is not None
    ]
    alerts = []
    for cover, total, price in sorted(lost, key=lambda s: (-s[1] * s[2], -s[1])):
        lack = f"{short(total)}{_of_item(subject, cover)} {subject.when(list(cover.lacking))}"
        said = f"is short by {lack}, at a cost of {money(total * price)}"
        alerts.append(_of_a_site(subject, cover.site, said))
    remark = f"This demand is lost, at a cost of {money(subject.verdict.costs.shortage)}."
    return Concern("shortages", "Shortages", alerts, remark, "grave")


def _changes(subject: Subject) -> list[Concern]:
    if subject.result is None or (changes := subject.result.changes) is None:
        return []
    kinds = {
        "is now visited": changes.added,
        "is no longer visited": changes.dropped,
        "has another vehicle": changes.other_vehicle,
        "has another place in its route": changes.other_order,
        "has other quantities": changes.other_quantity,
    }
    alerts = [
        Alert(
            f"The stops of {name} come in another order {subject.when([period])}.",
            subject.link(period, name if name in subject.drivers else ""),
        )
        for period, name in changes.reordered
    ]
    alerts += [
        _of_a_site(subject, site, f"{what} {subject.when([period])}")
        for what, visits in kinds.items()
        for period, site in visits
    ]
    remark = " ".join(subject.result.said_of_changes)
    return [Concern("changes", "Changes from the start", alerts, remark)]


def _running_out(subject: Subject) -> Concern:
    alerts = []
    for risk in site_risks(subject.instance, subject.plan):
        if risk.chance >= _LEAST_RISK:
            item = f", above all for {risk.item}" * (len(subject.sizes) > 1)
            said = f"has a risk of {risk.chance:.1%} {subject.when([risk.last])}{item}"
            alerts.append(_of_a_site(subject, risk.site, said))
    remark = (
        "Each site's highest chance of running out before its next delivery, or the plan's end."
    )
    return Concern("risks", "Risk of running out", alerts, remark)


def _late(subject: Subject, risks: Sequence[LateRisk]) -> Concern:
    times, alerts = subject.times, []
    for risk in sorted((risk for risk in risks if not risk.is_late), key=lambda risk: risk.spare):
        said = risk.said(times, subject.called(risk.visit.site.id) if risk.visit else "")
        alerts.append(_of_a_driver(subject, risk.day.period, risk.day.name, said))
    causes = [f"driving and service took {SLOWER:.0%} longer"]
    causes += [f"the vehicle lost {LEAST_MINUTES} minutes"] if times.minute else []
    return Concern("late", "Late risks", alerts, f"These would be late if {listed(causes, 'or')}.")


def _overtime(subject: Subject) -> Concern:
    days = sorted((day for day in subject.days if day.overtime > 1e-5), key=lambda d: -d.overtime)
    spelt = subject.times.duration
    alerts = [
        _of_a_driver(subject, day.period, day.name, f"works {spelt(day.overtime)} of overtime")
        for day in days
    ]
    remark = f"It comes to {spelt(sum(day.overtime for day in days))} in all."
    return Concern("overtime", "Overtime", alerts, remark, "mild")


def _unusual(subject: Subject) -> Concern:
    alerts = []
    for day in subject.days:
        for site in (visit.site for visit in day.visits):
            if site.usual_vehicle not in (None, day.vehicle.id):
                said = (
                    f'stops at "{subject.called(site.id)}", which is used to {site.usual_vehicle}'
                )
                alerts.append(_of_a_driver(subject, day.period, day.name, said))
    return Concern("unusual", "Not the usual vehicle", alerts, weight="mild")


def _nearly_empty(subject: Subject, covers: Sequence[Cover]) -> list[Concern]:
    def alerts(periods: range) -> list[Alert]:
        found = []
        for cover in covers:
            if low := {t: level for t, level in cover.low.items() if t in periods}:
                least, usual = min(low.values()), cover.usual_demand
                lowest = subject.when([t for t, level in low.items() if level <= least + 1e-6])
                said = (
                    f"is down to {short(least)}{_of_item(subject, cover)} {lowest},"
                    f" and uses about {short(round(usual, 1) or usual)} a period"
                )
                found.append((least / usual, -usual, _of_a_site(subject, cover.site, said)))
        return [alert for *_, alert in sorted(found)]

    last = subject.instance.periods
    rule = (
        f"A period ends with less than {NEARLY_EMPTY:.0%} of an average period's demand in stock."
    )
    ending = "These need more in the first period after this plan."
    return [
        Concern("low", "Nearly empty stocks", alerts(range(1, last)), rule),
        Concern("ending", "Nearly empty at the end", alerts(range(last, last + 1)), ending, "mild"),
    ]
