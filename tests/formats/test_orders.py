"""Order books, as companies keep them."""

import shutil

import openpyxl
import pytest

import matheur
from matheur.formats.rewriting import Source
from matheur.instance.timeline import parts_over
from tests.formats.helpers import WAYS, read_typed, saved, values_in, with_warnings
from tests.helpers import ROOT, refusal

pytestmark = pytest.mark.filterwarnings("ignore::matheur.InputWarning")
FAULTS = ROOT / "tests" / "faults"
FIRM = {
    "settings": "setting,value\nStart date,2027-01-04\nDays,5\nWorking days,Mon-Fri",
    "plant": "id,x,y,unlimited\nP,0,0,yes",
    "sites": "Customer No,Customer Name,x,y,closed\nC7,Oak Inn,3,4,Mon\nC8,Mill Cafe,6,8,",
    "Products": "SKU,Description\nWAT,Still water\nCOL,Cola",
}
TUE, THU = "2027-01-05", "2027-01-07"
BOOK = [("C7", {"WAT": 5, "COL": 2}, 2, 2), ("C8", {"COL": 9}, 4, 4)]


def orders_in(instance):
    return [(o.site, o.quantities, o.first, o.last) for o in instance.orders]


def read(folder, way="folder", /, **tables):
    return read_typed(folder, way, **FIRM | tables)


@pytest.mark.parametrize("way", WAYS[:2])
@pytest.mark.parametrize(
    "book",
    [
        f"Order No,Customer No,SKU,Qty,Date\n1,C7,WAT,5,{TUE}\n2,C8,COL,9,{THU}\n1,C7,COL,2,{TUE}",
        f"Order #,Customer,Product,Cases,Delivery date\n1,Oak Inn,Still water,5,{TUE}\n,,Cola,2,"
        f"\n2,mill cafe,Cola,9,{THU}",
        "Customer,Item,Quantity,Day\nC7,WAT,3,Tue\nC7,COL,2,Tue\nC7,WAT,2,Tue\nC8,COL,9,Thu",
        f"Customer,Date,Still water (cases),COL (cases),Total\nC7,{TUE},5,2,7\nC8,{THU},,9,9"
        "\nTotal,,5,11,16",
        f"Customer,SKU,{TUE},{THU}\nC7,WAT,5,\n,COL,2,0\nC8,COL,-,9",
        "Customer,SKU,Mon,Tue,Wed,Thu\nC7,WAT,,5,,\nC7,COL,,2,,\nC8,COL,,,,9",
        f"Date,SKU,Oak Inn,Mill Cafe\n{TUE},WAT,5,\n{TUE},COL,2,\n{THU},COL,,9",
        "Sales Order,Line,Order Date,Earliest,Latest,Ship To,Item,Qty Ordered,Price,Amount,Status"
        f"\nA,1,2026-12-20,{TUE},{TUE},C7,WAT,5,2,10,Open\nA,2,2026-12-20,,,,COL,2,1,2,Picked"
        f"\nB,1,2026-12-21,{THU},{THU},C8,COL,9,1,9,\nC,1,2026-12-01,{TUE},{TUE},9,X,1,1,1,Cancelled",
    ],
)
def test_layouts(book, way, tmp_path):
    assert orders_in(read(tmp_path, way, Orders=book)[0]) == BOOK


@pytest.mark.parametrize(
    ("name", "orders"),
    [
        ("due-date", [("Oak Inn", 40, 1, 3), ("Mill Cafe", 25, 1, 5)]),
        ("two-invoices", [("Oak Inn", 40, 3, 3), ("Oak Inn", 25, 3, 3)]),
        ("overdue", [("Oak Inn", 40, 1, 1), ("Mill Cafe", 25, 5, 5), ("Mill Cafe", 25, 9, 9)]),
    ],
)
def test_books_that_were_once_misread(name, orders):
    instance, warned = with_warnings(matheur.read, FAULTS / "tables" / name)
    assert orders_in(instance) == orders
    assert not any(site.demand for site in instance.sites)
    assert ("is overdue" in warned) if name == "overdue" else not warned


@pytest.mark.parametrize(
    ("columns", "cells", "periods"),
    [
        ("Due date", "2026-12-30", (1, 2)),  # it is closed on Monday
        ("Due", "ASAP", (1, 2)),
        ("Due date", "2027-01-09", (1, 5)),
        ("Date", "2027-01-12", (7, 7)),
        ("Not before", "2027-01-09", (6, None)),
        ("Date,Due date", f"2026-12-20,{THU}", (1, 4)),
        ("first,last", "2,9", (2, 9)),
        ("Day,Date", "Tue,2027-01-12", (7, 7)),
        ("Notes", "", (1, None)),
    ],
)
def test_dates(columns, cells, periods, tmp_path):
    instance, _ = read(tmp_path, Orders=f"Customer,WAT,{columns}\nC7,1,{cells}")
    assert orders_in(instance)[0][2:] == periods


def test_a_cancelled_line_takes_no_other_with_it(tmp_path):
    book = "Order,Customer,SKU,Qty,Status\nA,C7,WAT,1,\n,,COL,2,Cancelled\n,,COL,4,"
    instance, warned = read(tmp_path, Orders=f"{book}\nB,C8,WAT,8,Cancelled\n,,COL,9,")
    assert [order.quantities for order in instance.orders] == [{"WAT": 1, "COL": 4}]
    assert "leaves 3 lines out" in warned


def test_subtotals_are_no_orders(tmp_path):
    book = "Order,Customer,WAT\nA,C7,1\nA,C7,2\nA Total,C7,3\nB,C8,4\nB Total,C8,4\nTotal,,7"
    assert [order.quantities["WAT"] for order in read(tmp_path, Orders=book)[0].orders] == [3, 4]


def test_orders_show_the_periods_if_nothing_else_does(tmp_path):
    instance, _ = read(tmp_path, settings=None, Orders=f"Customer,WAT,Date\nC7,1,{TUE}\nC8,1,{THU}")
    assert (instance.periods, str(instance.dates[0])) == (3, TUE)


def test_returns_add_up_and_what_is_repeated_does_not(tmp_path):
    book = "Order No,Customer,SKU,Qty,Empties,Unloading,Carrier cost,Delivery notes,Value"
    book += "\n1,C7,WAT,5,3,6,,Ring first,7\n1,C7,COL,2,4,6,,Cellar,8"
    book += "\n2,C8,COL,1,,,40,,\n3,C8,,,9,,,,"
    first, second, third = read(tmp_path, Orders=book)[0].orders
    assert (first.returns, first.service_time, first.info) == (
        7,
        6,
        {"notes": "Ring first; Cellar"},
    )
    assert (second.carrier_cost, third.quantities, third.returns) == (40, 0, 9)


def test_which_tables_hold_orders(tmp_path):
    book = f"Order No,Customer,SKU,Qty,Date\n1,C7,WAT,5,{TUE}"
    for name in "Open Orders", "demand", "Export 4 Jan":
        assert len(read(tmp_path, **{name: book})[0].orders) == 1
    kept, _ = read(tmp_path, Orders=book, headings="heading,means\nOrders,demand")
    assert (kept.orders, kept.sites[0].demand) == ((), {"WAT": (0, 5, 0, 0, 0)})
    for name in "Order history", "Returns":
        assert "is not understood" in refusal(read, tmp_path, **{name: book})
    assert "only orders that are overdue" in refusal(
        read, tmp_path, Sales=book.replace("2027", "2026")
    )


def test_a_row_brings_its_own_address_and_hours(tmp_path):
    book = f"Order No,Customer,WAT,Date,x,y,Address,Window\n1,C7,5,{TUE},,,,9-10"
    book += f"\n2,Fete,2,{THU},1,2,The Green,"
    instance, warned = read(tmp_path, Orders=book)
    oak, _, fete = instance.sites
    assert (fete.id, fete.x, instance.orders[1].info, warned) == (
        "Fete",
        1,
        {"address": "The Green"},
        "",
    )
    assert (oak.earliest, oak.latest) == ((0, 9, 0, 0, 0), (None, 10, None, None, None))
    alone, _ = read(tmp_path, sites=None, Orders="Order,x,y,WAT\nB,1,2,5\nA,3,4,6")
    assert [(site.id, site.x) for site in alone.sites] == [("A", 3), ("B", 1)]


@pytest.mark.parametrize(
    ("book", "message"),
    [
        (
            f"Order,Customer,WAT,Date\n1,C7,1,{TUE}\n1,C7,1,{THU}",
            'row 3, column D ("Date"): differs',
        ),
        ("Order,Customer,WAT\n1,C7,1\n1,C8,1", "an order's lines must agree"),
        ("Customer,WAT\nFete,1", "or give its coordinates in this row"),
        ("Customer,WAT,x,y\nC7,1,3,5", 'is not where "C7" lies'),
        ("Customer,WAT,Status\nC7,1,Partial", "may be open or cancelled"),
        ("Customer,WAT,Notes\nC7,1,cancelled by phone", "delete that row"),
        (f"Customer,WAT,Order date\nC7,1,{TUE}", "if the goods are wanted on that day"),
        (
            f"Customer,WAT,Delivery date,Due date\nC7,1,{TUE},2027-02-04",
            "a second day of delivery",
        ),
        (f"Customer,WAT,first,last\nC7,1,{THU},{TUE}", "is before the order's first day"),
        ("Customer,SKU,Qty\nC7,WAT,", '("Qty"): is blank'),
        ("Customer,SKU,Qty\nC7,,4", '("SKU"): is blank'),
        ("Customer,SKU,Qty\nC7,WAT,-4", "should be 0 or more"),
        ("Customer,SKU,Qty per day\nC7,WAT,4", "again and again is demand"),
        ("Customer,WAT,Priority\nC7,1,2", "orders,Priority,ignore"),
        ("Customer,WAT,Empties,Carrier cost\nC7,1,2,9", "a carrier takes no returns"),
        ("Order,Customer,WAT,Window\n1,C7,1,8-9\n2,C7,1,10-11", "has no time in common"),
    ],
)
def test_errors(book, message, tmp_path):
    assert message in refusal(read, tmp_path, Orders=book)


def test_a_lone_date_needs_a_period(tmp_path):
    settings = FIRM["settings"].replace("Days,5", "Days,10")
    book = "Customer,WAT,Date\nC7,1,2027-01-09"
    assert "a day with no period" in refusal(read, tmp_path, settings=settings, Orders=book)


@pytest.mark.parametrize(
    "book",
    [
        "Order No,Customer,SKU,Qty,Due date,x,y,Window,Line total\n1,C8,WAT,5,2027-01-04,,,9-10,3"
        f"\n,,COL,2,,,,,4\n2,Fete,COL,1,{THU},1,2,,5\n3,Fete,COL,9,{THU},,,,6\n4,C7,WAT,1,,,,8-9,7",
        f"Date,Customer,WAT,Crates back\n{TUE},C8,5,1\n{THU},C7,1,\n,C8,2,2",
        f"Customer,SKU,2027-01-04,{TUE},{THU}\nC8,WAT,5,,\n,COL,2,1,\nC7,COL,,3,9",
        "Customer,WAT,period\nC8,5,1\nC7,2,2\nC7,1,3\nC8,3,4\nC8,4,5",
    ],
)
def test_a_roll_takes_the_served_orders_out_and_nothing_else(book, tmp_path):
    source = Source(saved(tmp_path, **FIRM | {"Orders": book}))
    waiting = {"orders": source.instance.orders[2:]}
    rolled = source.instance.replace(**parts_over(source.instance, 3, 5, waiting))
    _, warned = with_warnings(source.write_rolled, rolled, 3, tmp_path / "next.xlsx", force=False)
    assert (warned, matheur.read(tmp_path / "next.xlsx").orders) == ("", rolled.orders)
    before, after = values_in(tmp_path / "week.xlsx"), values_in(tmp_path / "next.xlsx")
    assert after["sites"] == before["sites"]
    assert after["Orders"][0][: len(before["Orders"][0])] == before["Orders"][0]


def test_the_wholesaler_needs_only_a_table_of_headings(tmp_path):
    workbook = openpyxl.load_workbook(shutil.copy(FAULTS / "tables" / "wholesaler.xlsx", tmp_path))
    headings = workbook.create_sheet("headings")
    headings.append(["heading", "means"])
    for title in "Order Type", "Home Depot", "Supplied From", "Preferred Driver":
        headings.append([title, "ignore"])
    workbook.save(path := tmp_path / "mapped.xlsx")
    instance = matheur.read(path)
    first, driver = instance.orders[0], instance.fleet[2]
    assert (len(instance.orders), first.quantities, first.returns) == (
        127,
        {"JUI": 15, "COL": 28},
        19,
    )
    assert instance.whole_units  # as its cases are
    assert sum(map(instance.takes_only_orders, instance.sites)) == 90
    assert (driver.info, driver.count, driver.overtime_cost) == (
        {"driver": "D03"},
        (1, 1, 0, 1, 1),
        12,
    )
    assert (driver.break_time, driver.break_after_work, driver.regular_time) == (0.75, 4.5, 8)
    assert [*instance.sites[0].info] == ["name", "address", "postcode", "phone"]


@pytest.mark.parametrize("name", ["tables/due-date", "planning-on/firm-order"])
def test_what_is_ordered_is_delivered_once(name):
    instance = matheur.read(FAULTS / name).replace(look_ahead=5)
    result = matheur.solve(instance, iterations=200, workers=1)
    stops = [stop for route in result.plan.routes for stop in route.stops]
    assert sorted(name for stop in stops for name in stop.orders) == sorted(
        o.id for o in instance.orders
    )
    assert sum(order.quantities for order in instance.orders) == 65
    assert not any(amount for stop in stops for amount in stop.quantities.values())
    assert matheur.check(instance, result.plan).feasible
