"""What a unit from the plant costs the site that is planned anew."""

import pytest

from tests.helpers import shops
from tests.kernels.search.helpers import search_for


@pytest.mark.parametrize("limit", ["storage", "max_stock"])
@pytest.mark.parametrize(("room", "is_full"), [(5, True), (7, False)])
def test_taking_a_unit_early_earns_the_room_in_an_overfull_store(limit, room, is_full):
    plant = {"x": 0, "y": 0, "initial": 10, limit: room}
    site = {"demand": [4, 6], "storage": 0}
    instance = shops(site, periods=2, plant=plant, production=None)
    _, search = search_for(instance.model_dump(exclude_unset=True))
    early, late = search.state.draft.stores["price"][0, 0]
    assert (early < late) == is_full
