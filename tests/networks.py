"""A works that feeds a cross-dock, for tests to vary."""

from tests.helpers import shops


def network(*sites, lane=None, works=None, dock=None, van=None, **fields):
    """A truck costs 20. The sites are 5 away from the dock, where the van is."""
    plants = [
        {"id": "works", "x": -100, "y": 0, "production": {}} | (works or {}),
        {"id": "dock", "x": 0, "y": 0, "storage": 0} | (dock or {}),
    ]
    lanes = [{"from": "works", "to": "dock", "trip_cost": 20} | (lane or {})]
    usual = {"plant": None, "production": None, "plants": plants, "lanes": lanes}
    return shops(*sites, van={"plant": "dock"} | (van or {}), **usual | fields)


def transfer(period, quantity):
    return {"period": period, "from": "works", "to": "dock", "quantities": {"product": quantity}}
