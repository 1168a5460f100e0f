"""What a user's operators see, and that nothing they do with it can harm the search."""

import numpy as np
import pytest
from numba import TypingError, njit
from numba.extending import register_jitable

import matheur
from matheur import parts
from matheur.parts import Parts

TOWN = matheur.generate("realistic", seed=1, sites=15, periods=5)
ARRAYS = "distance", "neighbours", "route", "following", "preceding", "volume"


def solve(iterations=500, **given):
    return matheur.solve(
        TOWN, method="search", iterations=iterations, workers=1, parts=Parts(**given)
    )


@register_jitable
def require(condition):
    """Numba cannot compile the asserts that pytest rewrites."""
    if not condition:
        raise AssertionError


def longest_leg(view, site, period, count):
    """Index the distances by every entry of `following` and `preceding`, visited or not."""
    for other in range(view.sites):
        onward, inward = view.following[period, other], view.preceding[period, other]
        require(view.distance[other, onward] + view.distance[inward, other] >= 0)
        if view.route[period, other] >= 0 and onward < view.sites:
            require(view.preceding[period, onward] == other)
    parts.remove(view, site)


@pytest.mark.parametrize("compiled", [False, True])
def test_the_next_stop_is_always_a_row_of_the_distances(compiled):
    operator = njit(longest_leg, boundscheck=True) if compiled else longest_leg
    assert solve(ruins=[operator]).status == "feasible"


@pytest.mark.parametrize("name", ARRAYS)
def test_the_arrays_are_read_only(name):
    def writing(view, site, period, count):
        getattr(view, name)[0, 0] = 1

    with pytest.raises(ValueError, match="read-only"):
        solve(ruins=[writing])


def test_a_compiled_part_that_writes_does_not_compile():
    @njit
    def writing(view, site, period, count):
        view.following[period, site] = 10**6

    with pytest.raises(TypingError, match="readonly"):
        solve(ruins=[writing])


def test_a_bounds_check_turns_a_wild_index_into_an_error():
    @njit(boundscheck=True)
    def wild(view, site, period, count):
        parts.remove(view, int(view.distance[10**9, site]))

    with pytest.raises(RuntimeError, match="Numba part"):
        solve(ruins=[wild])


def wild_ruin(view, site, period, count):
    for number in (-(10**9), -1, view.sites, 10**9):
        parts.nearest(view, number, number, number)
        parts.strings(view, site, number, count)
        parts.strings(view, number, period, count)
        parts.pin(view, site, period, number)
        require(not parts.insert(view, site))  # only a recreate operator may
    parts.nearest(view, site, period, count)


def wild_recreate(view):
    for site in parts.removed(view):
        parts.remove(view, (site + 1) % view.sites)  # only a ruin operator may
        for number in (-(10**9), -2, view.sites + 1, 10**9):
            require(not parts.insert(view, number))
            require(parts.insertion_cost(view, number) == np.inf)
            parts.pin(view, site, number, 0)
            parts.pin(view, number, 0, 0)
        if parts.random(view) < 0.1:
            parts.pin(view, site, 0, int(200 * parts.random(view)) - 10)
        parts.insert(view, site)
        require(not parts.insert(view, site))


@pytest.mark.parametrize("compiled", [False, True])
def test_our_functions_pass_over_numbers_that_mean_nothing(compiled):
    wrap = njit if compiled else lambda part: part
    assert solve(300, ruins=[wrap(wild_ruin)], recreate=wrap(wild_recreate)).status == "feasible"
