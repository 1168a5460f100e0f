"""The production routing benchmark with several products (Rodrigues, Santos and Almada-Lobo 2023).

Each table of a file follows a line "symbol = description". Its columns start with the plant.
"""

from typing import Any

from matheur.errors import InputError
from matheur.formats.lines import Line, split_lines
from matheur.instance import Instance

_TITLE = ["*****", "PARAMETERS", "PRP", "*****"]
_COUNTS = "Customers", "Products", "Vehicles", "Periods"
_TABLES = "B", "b_p", "c_p", "s_p", "U_pi", "I_pi0", "h_pi", "C", "f", "a_ik", "coordXY", "d_pit"
_UNUSED = ("M",)  # the authors' big-M


def is_multi_product(text: str) -> bool:
    return text.split(maxsplit=len(_TITLE))[: len(_TITLE)] == _TITLE


def instance_from_multi_product(text: str, name: str) -> Instance:
    counts, tables = _sections(split_lines(text)[1:])
    sites, products, vehicles, periods = (counts[count] for count in _COUNTS)

    def table(symbol: str, rows: int, columns: int) -> list[list[float]]:
        heading, *lines = tables[symbol]
        if len(lines) != rows:
            raise heading.error(f"{symbol} has {len(lines)} rows, and needs {rows}")
        for line in lines:
            if len(line.words) != columns:
                raise line.error(f"has {len(line.words)} values, and {symbol} needs {columns}")
        return [[line.value(word, symbol) for word in line.words] for line in lines]

    def by_item(values: list[Any]) -> dict[str, Any]:
        return {str(item): value for item, value in enumerate(values, start=1)}

    of_stock = {"max_stock": "U_pi", "initial": "I_pi0", "holding_cost": "h_pi"}
    stocks = {key: table(symbol, products, sites + 1) for key, symbol in of_stock.items()}
    (x, y), demand = table("coordXY", 2, sites + 1), table("d_pit", products * sites, periods)
    plant, *customers = (
        {"id": str(node), "x": x[node], "y": y[node]}
        | {key: by_item([row[node] for row in rows]) for key, rows in stocks.items()}
        for node in range(sites + 1)
    )
    of_line = {"capacity_use": "b_p", "unit_cost": "c_p", "setup_cost": "s_p"}
    line = {key: by_item(table(symbol, 1, products)[0]) for key, symbol in of_line.items()}
    made, carried, fixed_cost = (table(symbol, 1, 1)[0][0] for symbol in ("B", "C", "f"))
    return Instance(
        name=name,
        periods=periods,
        items=[{"id": item} for item in line["unit_cost"]],
        production=line | {"capacity": made},
        plant=plant,
        sites=[site | {"demand": by_item(demand[n::sites])} for n, site in enumerate(customers)],
        fleet=[{"count": vehicles, "capacity": carried, "fixed_cost": fixed_cost}],
        distance={"matrix": table("a_ik", sites + 1, sites + 1)},
        whole_units=True,
    )


def _sections(lines: list[Line]) -> tuple[dict[str, int], dict[str, list[Line]]]:
    """Return the counts, and each table's lines after its heading."""
    counts, tables, rows = dict[str, int](), dict[str, list[Line]](), None
    for line in lines:
        match line.words:
            case ["Number", "of", count, "=", number] if count in _COUNTS and count not in counts:
                counts[count], rows = line.whole(line.value(number, count), count), None
            case [symbol, "=", *_] if symbol in _TABLES + _UNUSED and symbol not in tables:
                tables[symbol] = rows = [line]
            case words if rows is not None and "=" not in words:
                rows.append(line)
            case _:
                raise line.error("should be a count or a table's heading that has not come before")
    missing = [f"the number of {count.lower()}" for count in _COUNTS if count not in counts]
    if missing := missing + [symbol for symbol in _TABLES if symbol not in tables]:
        raise InputError(f"lacks {', '.join(missing)}")
    return counts, tables
