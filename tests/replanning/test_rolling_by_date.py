"""Rolls typed workbooks on at random, and compares each day with what was typed for its date."""

import datetime
import random

import pytest

import matheur
from matheur.formats.rewriting import Source
from matheur.instance.dates import WEEKDAYS, days_from, weekday
from matheur.instance.values import by_period, for_item
from matheur.replanning.horizon import with_periods
from tests.formats.helpers import saved, with_warnings

MONDAY = datetime.date(2027, 3, 15)
LAYOUTS = "across", "down", "numbered", "weekdays", "past the horizon"


def line(*cells):
    return ",".join(map(str, cells)) + "\n"


class Business:
    """Two shops. The second sells nothing on Tuesdays, and its table leaves those blank."""

    def __init__(self, draw, layout):
        self.week = draw.choice([5, 6, 7])
        start = MONDAY + datetime.timedelta(draw.choice([0, 2, 4]))
        days = days_from(start, start + datetime.timedelta(120))
        self.days = [day for day in days if day.weekday() < self.week]
        self.typed, self.layout = self.week * draw.choice([1, 1, 2]), layout
        self.periods = 3 if layout == "past the horizon" else self.typed
        self.holiday, self.outages = draw.choice(self.days[1:15]), []

    def sold(self, shop, day):
        return "" if shop == "B" and weekday(day) == "Tue" else 10 + day.weekday()

    def demand(self, shop, day):
        span = days_from(day, self.days[self.days.index(day) + 1])
        return sum(self.sold(shop, each) or 0 for each in span)

    def tables(self):
        settings = line("start_date", self.days[0]) + line("days", self.periods)
        settings += line("working_days", f"Mon-{WEEKDAYS[self.week - 1]}")
        thursdays = [t for t, day in enumerate(self.days[: self.typed], 1) if day.weekday() == 3]
        closed = "; ".join(map(str, thursdays)) if self.layout == "numbered" else "Thu"
        return {
            "settings": "setting,value\n" + settings,
            "sites": f"id,x,y,initial,closed\nA,3,4,9000,{closed}\nB,6,8,9000,{self.holiday}",
            "plant": "id,x,y,unlimited\nP,0,0,yes",
            "fleet": "id,count,capacity\nvan,9,50",
            "demand": self._demand_table(),
        }

    def _demand_table(self):
        days = days_from(self.days[0], self.days[self.typed])
        if self.layout == "down":
            rows = (
                line(s, day, self.sold(s, day)) for s in "AB" for day in days if self.sold(s, day)
            )
            return "site,date,quantity\n" + "".join(rows)
        titles, value = days, self.sold
        if self.layout == "weekdays":
            titles = map(weekday, days := days[:7])
        elif self.layout == "numbered":
            titles, days, value = range(1, self.typed + 1), self.days[: self.typed], self.demand
        rows = (line(shop, *(value(shop, day) for day in days)) for shop in "AB")
        return line("site", *titles) + "".join(rows)

    def require_the_same(self, instance, over):
        ahead, days = with_periods(instance, 21), self.days[over : over + 21]
        assert list(ahead.dates) == days
        for site in ahead.sites:
            found = by_period(for_item(site.demand, "product", 0), 21)
            assert list(found) == [self.demand(site.id, day) for day in days]
        closed = [[days[t - 1] for t in site.closed] for site in ahead.sites]
        assert closed[0] == [day for day in days if weekday(day) == "Thu"]
        assert closed[1] == [day for day in days if day == self.holiday]
        counts = [9 - self.outages.count(day) for day in days]
        assert list(by_period(ahead.fleet[0].count, 21)) == counts


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("seed", range(4))
def test_each_date_keeps_its_values_however_short_the_horizon_gets(seed, layout, tmp_path):
    draw = random.Random(f"{layout} {seed}")
    business, over = Business(draw, layout), 0
    path = saved(tmp_path, **business.tables())
    for step in range(5):
        source = Source(path)
        business.require_the_same(source.instance, over)
        periods = min(draw.choice([1, 2, 4]), source.instance.periods)
        repeat = periods == source.instance.periods or (step > 0 and draw.random() < 0.5)
        over += periods
        outages = [business.days[over + draw.randrange(12)]] * (draw.random() < 0.2)
        business.outages += outages
        broken = [f"van@{day}" for day in outages]
        rolled = matheur.roll_forward(
            source.instance, matheur.Plan(), periods, repeat=repeat, broken=broken
        )
        path = tmp_path / f"{step}{draw.choice(['', '.json', '.xlsx']) if seed % 2 else '.xlsx'}"
        assert (
            "anew" not in with_warnings(source.write_rolled, rolled, periods, path, force=True)[1]
        )
    business.require_the_same(matheur.read(path), over)


@pytest.mark.parametrize("length", ["days,2", "periods,2"])
@pytest.mark.parametrize("later", [17, 19, 23])
@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("availability", "vehicle,2027-03-15,2027-03-{}\nvan,2,1"),
        ("availability", "vehicle,date,count\nvan,2027-03-15,2\nvan,2027-03-{},1"),
        ("capacity", "plant,2027-03-15,2027-03-{}\nP,2,1"),
        ("capacity", "plant,date,capacity\nP,2027-03-15,2\nP,2027-03-{},1"),
    ],
)
def test_two_outages_are_not_the_dates_of_two_periods(name, table, later, length, tmp_path):
    tables = {
        "settings": f"setting,value\nstart_date,{MONDAY}\n{length}",
        "plant": "id,x,y\nP,0,0",
        "production": "capacity\n3",
        "fleet": "id,count\nvan,3",
        "demand": "site,1,2\nA,1,1\nB,1,1",
        name: table.format(later),
    }
    ahead = with_periods(matheur.read(saved(tmp_path, "folder", **tables)), 15)
    assert list(ahead.dates) == days_from(MONDAY, MONDAY + datetime.timedelta(15))
    limits = ahead.fleet[0].count if name == "availability" else ahead.production.capacity
    assert list(limits) == [{15: 2, later: 1}.get(day.day, 3) for day in ahead.dates]


@pytest.mark.parametrize(
    ("listed", "days"),
    [((19, 23, 29), (19, 20, 21)), ((15, 22, 29), (15, 22, 29)), ((19, 22, 23), (19, 22, 23))],
)
def test_counts_by_date_are_the_calendar_only_if_they_skip_no_period(listed, days, tmp_path):
    tables = {
        "settings": f"setting,value\nstart_date,2027-03-{listed[0]}\nperiods,3",
        "demand": "site,1,2,3\nA,1,1,1\nB,1,1,1",
        "availability": line("vehicle", *(f"2027-03-{day}" for day in listed)) + "van,2,1,2",
    }
    assert tuple(day.day for day in matheur.read(saved(tmp_path, "folder", **tables)).dates) == days
