"""What a dispatcher should look at before handing a plan out, the most serious first."""

from collections.abc import Sequence
from typing import NamedTuple

from matheur.checker.remarks import remarks
from matheur.explain.risks import site_risks, unkept_reserves
from matheur.instance.slips import input_warnings
from matheur.report.drawing import short
from matheur.report.lateness import LEAST_MINUTES, SLOWER, LateRisk
from matheur.report.subject import Subject
from matheur.report.supplies import NEARLY_EMPTY, Cover
from matheur.result import money
from matheur.wording import listed


class Concern(NamedTuple):
    """One kind of thing that needs attention, with a sentence for each case, the worst first."""

    key: str
    heading: str
    sentences: Sequence[str]
    remark: str = ""
    is_grave: bool = False


def concerns(subject: Subject, stocks: Sequence[Cover], risks: Sequence[LateRisk]) -> list[Concern]:
    instance, plan = subject.instance, subject.plan
    broken = [] if plan.is_absent else [str(fault) for fault in subject.verdict.violations]
    notes: list[str] = [*(subject.result.notes if subject.result else ())]
    notes += [str(subject.result.partial)] if subject.result and subject.result.partial else []
    if not subject.result and plan.look_ahead and plan.look_ahead.warning:
        notes.append(plan.look_ahead.warning)
    notes += remarks(instance, plan, subject.verdict)
    notes += unkept_reserves(instance, plan)
    found = [
        Concern("reasons", "Why", plan.reasons, is_grave=True),
        Concern("broken", "Broken rules", broken, is_grave=True),
        _shortages(subject, stocks),
        Concern("warnings", "Warnings about the input", input_warnings(instance)),
        _late(subject, risks),
        _running_out(subject),
        *_nearly_empty(subject, stocks),
        *_changes(subject),
        Concern("notes", "Notes", list(dict.fromkeys(notes))),
    ]
    return [concern for concern in found if concern.sentences or concern.key == "changes"]


def _of_item(subject: Subject, stock: Cover) -> str:
    instance = subject.instance
    is_named = len(instance.item_ids) > 1 or instance.problem == "assembly"
    return f" of {stock.item}" if is_named else ""


def _shortages(subject: Subject, stocks: Sequence[Cover]) -> Concern:
    """Where no shortage is allowed, it is among the broken rules."""
    lost = [
        (stock, sum(stock.lacking.values()), stock.shortage_cost)
        for stock in stocks
        if stock.lacking and stock.shortage_cost is not None
    ]
    sentences = [
        f'"{stock.site}" is short by {short(total)}{_of_item(subject, stock)}'
        f" {subject.when(list(stock.lacking))}, at a cost of {money(total * price, ',')}."
        for stock, total, price in sorted(lost, key=lambda s: (-s[1] * s[2], -s[1]))
    ]
    remark = f"This demand is lost, at a cost of {money(subject.verdict.costs.shortage, ',')}."
    return Concern("shortages", "Shortages", sentences, remark, is_grave=True)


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
    sentences = [
        f"The stops of {name} come in another order {subject.when([period])}."
        for period, name in changes.reordered
    ]
    sentences += [
        f'"{site}" {what} {subject.when([period])}.'
        for what, visits in kinds.items()
        for period, site in visits
    ]
    remark = " ".join(subject.result.said_of_changes)
    return [Concern("changes", "Changes from the start", sentences, remark)]


def _running_out(subject: Subject) -> Concern:
    instance = subject.instance
    has_items = len(instance.item_ids) > 1
    sentences = [
        f'"{risk.site}" has a risk of {risk.chance:.1%} {subject.when([risk.last])}'
        + f", above all for {risk.item}" * (has_items and risk.chance >= 0.0005)
        + "."
        for risk in site_risks(instance, subject.plan)
    ]
    remark = (
        "Each site's highest chance of running out before its next delivery, or the plan's end."
    )
    return Concern("risks", "Risk of running out", sentences, remark)


def _late(subject: Subject, risks: Sequence[LateRisk]) -> Concern:
    times, sentences = subject.times, []
    for risk in sorted((risk for risk in risks if not risk.is_late), key=lambda risk: risk.spare):
        planned, limit = times.moment(risk.planned), times.moment(risk.limit)
        if risk.visit:
            what = f'reaches "{risk.visit.site.id}" at {planned}, and is due by {limit}'
        elif risk.rule == "shift":
            what = f"is back at {planned}, and is due by {limit}"
        else:
            out, most = times.duration(risk.planned), times.duration(risk.limit)
            what = f"is out for {out}, and may be for {most}"
        when = subject.when([risk.day.period])
        sentences.append(f"{when[0].upper()}{when[1:]}, {risk.day.name} {what}.")
    causes = [f"driving and service took {SLOWER:.0%} longer"]
    causes += [f"the vehicle lost {LEAST_MINUTES} minutes"] if times.minute else []
    return Concern(
        "late", "Late risks", sentences, f"These would be late if {listed(causes, 'or')}."
    )


def _nearly_empty(subject: Subject, stocks: Sequence[Cover]) -> list[Concern]:
    def sentences(periods: range) -> list[str]:
        found = []
        for stock in stocks:
            if low := {t: level for t, level in stock.low.items() if t in periods}:
                least, usual = min(low.values()), stock.usual_demand
                lowest = subject.when([t for t, level in low.items() if level <= least + 1e-6])
                sentence = (
                    f'"{stock.site}" is down to {short(least)}{_of_item(subject, stock)} {lowest},'
                    f" and uses about {short(round(usual, 1) or usual)} a period."
                )
                found.append((least / usual, -usual, sentence))
        return [sentence for *_, sentence in sorted(found)]

    last = subject.instance.periods
    rule = (
        f"A period ends with less than {NEARLY_EMPTY:.0%} of an average period's demand in stock."
    )
    ending = "These need more in the first period after this plan."
    return [
        Concern("low", "Nearly empty stocks", sentences(range(1, last)), rule),
        Concern("ending", "Nearly empty at the end", sentences(range(last, last + 1)), ending),
    ]
