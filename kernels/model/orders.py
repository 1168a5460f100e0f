"""Orders, each of which is a row of `Sites`, and the stops that several rows share."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from matheur.kernels.model.problem import Ints, Problem, Sites


def site_numbers(sites: Sites) -> Ints:
    """Return [row]: its site in the instance, whose own row has that number."""
    return np.where(sites.address < 0, np.arange(len(sites)), sites.address)


def stops_of(problem: Problem, rows: Sequence[int]) -> list[list[int]]:
    """Return the rows that each stop of a route serves."""
    if not problem.shares_stops:
        return [[row] for row in rows]
    address = problem.sites.address
    return [[*stop] for _, stop in groupby(rows, lambda n: (address[n], address[n] < 0 and n))]
