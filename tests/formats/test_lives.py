"""A life in days or weeks never lets goods be sold past it."""

import datetime

import pytest

import matheur
from tests.formats.helpers import read_typed
from tests.helpers import refusal


def shop(folder, items, settings="days,10\nworking_days,Mon-Fri"):
    return read_typed(
        folder,
        settings=f"setting,value\nstart_date,2027-01-04\n{settings}",
        plant="id,x,y,unlimited\nP,0,0,yes",
        sites="id,x,y,Daily usage\nA,3,4,10",
        fleet="id,count,capacity\nvan,1,500",
        items=items,
    )


@pytest.mark.parametrize(
    ("title", "cell", "periods", "warns"),
    [
        ("Shelf life (days)", 4, 2, True),
        ("Shelf life (days)", 7, 5, False),
        ("Shelf life (days)", 30, 20, False),
        ("Shelf life", "1 week", 5, False),
        ("Shelf life (weeks)", 2, 10, False),
        ("Shelf life", 4, 4, False),
        ("shelf_life (periods)", 1, 1, False),
        ("plant_life (days)", 1, 1, False),
        ("plant_life (days)", 3, 1, True),
        ("plant_life (days)", 4, 2, True),
    ],
)
def test_a_weekend_ages_the_goods(title, cell, periods, warns, tmp_path):
    instance, warned = shop(tmp_path, f"id,{title}\nmilk,{cell}")
    assert (instance.items[0].shelf_life or instance.items[0].plant_life) == periods
    assert ("counts as" in warned) == warns


@pytest.mark.parametrize(("settings", "periods"), [("days,14", 20), ("weeks,4", 2)])
def test_days_are_rounded_down_to_whole_periods(settings, periods, tmp_path):
    instance, warned = shop(tmp_path, "id,Shelf life (days)\nmilk,20", settings)
    assert (instance.items[0].shelf_life, warned) == (periods, "")


def test_a_life_that_ends_within_a_period_is_refused(tmp_path):
    assert "working_days as Mon-Sun" in refusal(shop, tmp_path, "id,Shelf life (days)\nmilk,2")


def test_nothing_is_sold_past_its_life(tmp_path):
    instance, _ = shop(tmp_path, "id,Shelf life (days)\nmilk,4")
    plan = matheur.solve(instance, look_ahead=3, iterations=300, workers=1).plan
    delivered = 0
    for route in plan.routes:
        delivered += route.stops[0].quantities["milk"]
        expires = instance.dates[route.period - 1] + datetime.timedelta(4)
        assert delivered <= 10 * (expires - instance.dates[0]).days
    assert delivered >= 140
