"""What happened while the first days of one plan were carried out."""

from typing import Any, NamedTuple

import numpy as np

from matheur.kernels.model.problem import Flags, Floats
from matheur.plan import Costs, Plan

# A row for each place and item, as `roll_forward` takes counted stock.
CountRows = list[dict[str, Any]]


class Events(NamedTuple):
    """The arrays have a row for each of the instance's `Customers`."""

    plan: Plan  # with the quantities that were really made and moved
    costs: Costs
    lost: Floats  # [customer, item, day]: demand that stock did not meet
    delivered: Flags  # [customer, day]
    refused: float  # units that did not fit
    counts: CountRows  # the stock at the end


def sell(stock: Floats, demand: Floats) -> Floats:
    """Take a day's demand out of the stock, in place, and return what is lost."""
    lost = (demand - stock).clip(0)
    stock[...] = (stock - demand).clip(0)
    return np.where(lost > 1e-5 + 1e-9 * demand, lost, 0.0)  # the checker's tolerance is no loss
