"""A small plan that has every rule of the clock and of loads, and ways to read a page."""

import html
import json
import re

import matheur

HOSTILE = '</script><img src=x onerror="document.title=1">$^$ {{ 7*7 }}'

FUEL = matheur.Instance(
    name="Fuel",
    periods=2,
    dates=["2027-01-04", "2027-01-05"],
    time_unit="minutes",
    speed=0.5,
    items=[{"id": "diesel", "weight": 0.8}, {"id": "petrol", "size": 2, "weight": 0.75}],
    plants=[
        {"id": "north", "x": 0, "y": 0, "initial": {"petrol": 30}, "production": {"capacity": 200}},
        {"id": "port", "x": 30, "y": 30, "unlimited": True},
    ],
    sites=[
        {
            "id": "A",
            **{"x": 0, "y": 30, "earliest": 480, "latest": 485, "service_time": 15},
            **{"visit_cost": 7, "max_stock": {"diesel": 60, "petrol": 20}, "closed": [2]},
            "demand": {"diesel": [20, 10], "petrol": [9, 1]},
        },
        {
            "id": "B",
            **{"x": 40, "y": 30, "earliest": 660, "latest": 900, "service_time": 20},
            **{"max_visits": 2, "shortage_cost": {"diesel": 3}, "demand": {"diesel": [60, 50]}},
        },
        {"id": "C", "x": 0, "y": -10, "demand": {"petrol": 2}},
    ],
    fleet=[
        {
            "id": "tanker",
            **{"plant": "north", "count": 1, "capacity": 130, "max_weight": 100},
            **{"max_load": {"petrol": 12}, "max_routes": 2, "reload_time": 30},
            **{"fixed_cost": 100, "cost_per_distance": 2, "cost_per_time": 0.5},
        },
        {"id": "van", "plant": "port", "count": 2},
    ],
)


def stop(site, **quantities):
    return {"site": site, "quantities": quantities}


FUEL_PLAN = matheur.Plan(
    production=[{"period": 1, "plant": "north", "item": "diesel", "quantity": 115}],
    routes=[
        {"period": 1, "vehicle": "van", "stops": [stop("B", diesel=25)]},
        {
            **{"period": 1, "vehicle": "tanker", "number": 1},
            "stops": [stop("A", petrol=10, diesel=40), stop("B", diesel=70)],
        },
        {"period": 1, "vehicle": "tanker", "number": 1, "stops": [stop("C", petrol=6)]},
    ],
)


def part(page, name):
    """Return a page from the element with an id up to the next heading of a section."""
    return re.search(
        f'(?s)id="{name}".*?</h[23]>(.*?)(<h2|<div id="[^"]*" class="concern|</section)', page
    )[1]


def text_of(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def rows(markup):
    """Return the text of each cell of each table row."""
    found = re.findall(r"(?s)<tr.*?(?=<tr|</table>)", markup)
    return [[text_of(cell) for cell in re.split(r"<t[dh]\b[^>]*>", row)[1:]] for row in found]


def sentences(page, name):
    return [text_of(entry) for entry in re.findall(r"(?s)<li>(.*?)</li>", part(page, name))]


def links(page, name):
    return [html.unescape(link) for link in re.findall(r'<li><a href="(.*?)"', part(page, name))]


def places(page):
    """Return what the page's search knows, by id."""
    book = json.loads(re.search(r'(?s)id="directory".*?>(.*?)</script>', page)[1])
    fields = book["fields"]["entry"]
    return {entry[0]: dict(zip(fields, entry, strict=True)) for entry in book["entries"]}


def renamed(instance, plan, *names):
    """Return an instance and its plan, with markup added to some of their texts."""
    texts = (
        instance.model_dump_json(exclude_unset=True, by_alias=True),
        plan.model_dump_json(by_alias=True),
    )
    for name in names:
        texts = [text.replace(f'"{name}"', json.dumps(name + HOSTILE)) for text in texts]
    return matheur.Instance(**json.loads(texts[0])), matheur.Plan(**json.loads(texts[1]))
