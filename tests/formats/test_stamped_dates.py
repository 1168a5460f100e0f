"""Demand and histories whose dates have a time of day."""

from datetime import datetime

import pytest

import matheur
from matheur.formats.rewriting import Source
from tests.formats.helpers import BASE, read_typed, workbook_of
from tests.formats.test_units import WEEK, sites
from tests.helpers import refusal

pytestmark = pytest.mark.filterwarnings("ignore::matheur.InputWarning")
SITE = "id,x,y\nA,3,4"


@pytest.mark.parametrize(
    "stamp",
    ["2027-01-05 {}:30", "2027-01-05T0{}:30:15.250", "5.1.2027, {}:30", "Jan 5 2027 {}:30 PM"],
)
def test_the_amounts_of_one_day_add_up(stamp, tmp_path):
    demand = f'site,date,quantity\nA,"{stamp.format(8)}",5\nA,"{stamp.format(9)}",3'
    instance, warned = read_typed(tmp_path, settings=WEEK, sites=SITE, demand=demand)
    assert instance.sites[0].demand == (0, 8, 0, 0, 0, 0, 0)
    assert "only the day of each date counts" in warned


def test_a_history_with_times(tmp_path):
    rows = (f"A,2026-12-{day} {hour}:00,5" for day in range(14, 28) for hour in (0, 9, 17))
    past = "\n".join(["site,date,quantity", *rows])
    assert (
        read_typed(tmp_path, settings=WEEK, sites=SITE, past_demand=past)[0].sites[0].demand == 15
    )


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"demand": "site,date,quantity" + "\nA,2027-01-05 8:30,5" * 2}, "gives again"),
        ({"demand": "site,date,quantity\nA,2027-01-04T23:00:00Z,5"}, "the date of a period"),
        ({"supply": "date,quantity\n2027-01-05 16:00,5"}, "the date of a period"),
        ({"sites": sites("closed", "2027-01-05 14:00")}, "should list periods"),
    ],
)
def test_a_time_that_may_matter_is_refused(tables, message, tmp_path):
    assert message in refusal(read_typed, tmp_path, settings=WEEK, **tables)


@pytest.mark.parametrize("spelt", [str, lambda cell: cell])
def test_such_a_workbook_rolls_on(spelt, tmp_path):
    places = "id,x,y,initial\nA,3,4,100"
    workbook = workbook_of(
        BASE | {"settings": WEEK, "sites": places, "demand": "site,date,quantity"}
    )
    for day in range(4, 11):
        for hour in 8, 15:
            workbook["demand"].append(["A", spelt(datetime(2027, 1, day, hour)), day])
    workbook.save(path := tmp_path / "week.xlsx")
    source = Source(path)
    assert source.instance.sites[0].demand == (8, 10, 12, 14, 16, 18, 20)
    rolled = matheur.roll_forward(source.instance, matheur.Plan(), periods=2, repeat=True)
    source.write_rolled(rolled, 2, path := tmp_path / "next.xlsx", force=False)
    assert matheur.read(path).sites[0].demand == rolled.sites[0].demand
