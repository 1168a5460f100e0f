"""A wholesaler's three days, with orders, breaks, a cross-dock, and names and addresses."""

import matheur


def place(name, lat, lon, called, address, **more):
    info = {"name": called, "address": address, **more.pop("info", {})}
    return {"id": name, "lat": lat, "lon": lon, "info": info, **more}


def pub(*where, **more):
    return place(*where, **{"service_time": 0.25, "earliest": 7, "latest": 17} | more)


def order(name, site, period, **more):
    return {"id": name, "site": site, "first": period, "last": period} | more


def stop(site, *orders, breaks=0, **quantities):
    return {"site": site, "orders": orders, "quantities": quantities, "breaks": breaks}


WHOLESALE = matheur.Instance(
    name="Dales Drinks, week 1",
    periods=3,
    dates=["2027-01-04", "2027-01-05", "2027-01-06"],
    time_unit="hours",
    speed=40,
    items=[{"id": "water"}, {"id": "pale ale", "weight": 12}],
    plants=[
        {"id": "works", "lat": 53.8, "lon": -1.55, "initial": 500, "holding_cost": 0.01},
        {"id": "north", "lat": 54.14, "lon": -1.52, "info": {"Address": "4 Dallamires Way, Ripon"}},
    ],
    lanes=[{"from": "works", "to": "north", "capacity": 100, "trip_cost": 90, "max_per_period": 2}],
    sites=[
        pub(
            *("C1", 53.93, -1.82, "The Shoulder of Mutton and Cucumbers", "12 Brook St, Ilkley"),
            info={"Phone": "01632 960 123", "Notes": "Cellar hatch in the yard, code 4711"},
        ),
        pub("C2", 53.96, -2.02, "Caf\u00e9 Cr\u00e8me", "3 High St, Skipton", usual_vehicle="van",
            unusual_cost=5, pause_from=9, pause_until=9.5),
        pub("C3", 53.87, -1.91, "Oak Inn", "88 Low Rd, Keighley", storage=60,
            demand={"water": 20}, initial={"water": 4}),
        pub("C4", 53.96, -1.08, "Station Hotel", "1 Station Rd, York", latest=8.9),
        pub("C5", 54.23, -1.34, "Golden Fleece", "42 Market Pl, Thirsk", demand={"pale ale": 6}),
        {"id": "C6", "lat": 53.99, "lon": -1.54},
    ],
    fleet=[
        {
            **{"id": "dray", "plant": "works", "count": 1, "capacity": 200, "earliest": 6},
            **{"fixed_cost": 60, "cost_per_time": 20, "regular_time": 3, "overtime_cost": 10},
            **{"break_time": 0.5, "break_after_work": 2.5, "max_duration": 4, "max_driving": 3},
            "info": {"Driver": "Sam", "Plate": "YD27 ALE"},
        },
        {
            **{"id": "van", "plant": "works", "count": 1, "capacity": 80, "earliest": 6},
            **{"loads_at": ["works", "north"], "ends": "last-stop", "reload_time": 0.25},
        },
    ],
    orders=[
        order("SO1", "C1", 1, quantities={"water": 40, "pale ale": 24}, returns=18),
        order("SO2", "C1", 1, quantities={"pale ale": 6}, info={"Note": "Cash on delivery"}),
        order("SO3", "C2", 1, quantities={"water": 15}),
        order("SO4", "C4", 1, quantities={"water": 30}, returns=45),
        order("SO5", "C6", 2, quantities={"water": 10},
              info={"Name": "Spa Bar", "Town": "Harrogate"}),
        order("SO6", "C4", 2, quantities={"water": 2}, carrier_cost=14),
        order("SO7", "C2", 3, quantities={"water": 9}, last=5),
    ],
)  # fmt: skip

WHOLESALE_PLAN = matheur.Plan(
    routes=[
        {
            **{"period": 1, "vehicle": "dray", "locked": True},
            "stops": [stop("C1", "SO1", "SO2"), stop("C2", "SO3"), stop("C3", water=56)],
            "breaks": 1,
        },
        {
            **{"period": 1, "vehicle": "van", "plant": "north"},
            "stops": [stop("C5", **{"pale ale": 20}), stop("C4", "SO4")],
        },
        {"period": 2, "vehicle": "dray", "stops": [stop("C6", "SO5")]},
    ],
    carrier=[{"order": "SO6", "period": 2, "plant": "works"}],
    transfers=[
        {
            **{"period": 1, "from": "works", "to": "north", "trucks": 2},
            "quantities": {"water": 90, "pale ale": 40},
        }
    ],
)
