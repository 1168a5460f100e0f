"""Tells a search which of its vehicles stands for each vehicle of the start."""

from collections import Counter

import numpy as np

from matheur.kernels.model.problem import Ints
from matheur.kernels.search.routes.usual_days import NEW_VISIT, VEHICLE_GONE
from matheur.kernels.search.state.state import State


def write_usual_days(state: State, old_stops: Ints, periods: Ints, sites: Ints, days: Ints) -> None:
    """Fill in `state.usual`, for a draft whose stops have these periods, sites and days.

    Among the vehicles of a type, those that share the most sites are paired first.
    """
    state.usual["day"], state.usual["position"] = NEW_VISIT, old_stops[:, :, 2].T
    for period, pools in enumerate(state.insertions.pools):
        drivers = [(vehicle, number) for vehicle, number, _ in old_stops[:, period].tolist()]
        stops = zip(
            sites[periods == period].tolist(), days[periods == period].tolist(), strict=True
        )
        shared = Counter((drivers[site], day) for site, day in stops)
        free = [dict.fromkeys(range(pool["first"], pool["end"])) for pool in pools]
        day_of: dict[tuple[int, int], int] = {}
        for (driver, day), _ in shared.most_common():
            if driver[0] >= 0 and driver not in day_of and day in free[driver[0]]:
                day_of[driver] = day
                del free[driver[0]][day]
        for site in np.flatnonzero(old_stops[:, period, 0] >= 0).tolist():
            if (driver := drivers[site]) not in day_of:
                day_of[driver] = next(iter(free[driver[0]]), VEHICLE_GONE)
                free[driver[0]].pop(day_of[driver], None)
            state.usual["day"][period, site] = day_of[driver]
