"""The heuristics' parameters. One set of defaults serves all instances."""

import tomllib
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field

from matheur.errors import InputError
from matheur.formats import PathLike
from matheur.formats.files import read_text
from matheur.instance.values import Amount, Count, PositiveCount
from matheur.kernels.search.settings import Settings
from matheur.validation import Record

_Share = Annotated[Amount, Field(le=1)]
_ProperShare = Annotated[Amount, Field(gt=0, lt=1)]
_Temperature = Annotated[Amount, Field(ge=1e-9, le=1e9)]
_Sites = Annotated[PositiveCount, Field(le=1000)]
_KERNEL = Settings()


class SearchParameters(Record):
    """One step of the search.

    Attributes:
        most_removed: The most sites that a ruin operator is asked for; 70% of it past 6 periods.
        most_rerouted: The same, in a step that only changes one period's routes.
        reroute_share: Steps that keep all quantities, and change one period's routes.
        tails_share: Steps that first swap the tails of two routes.
        empty_share: Steps that empty a route of up to 10 stops. Longer ones are emptied less often.
        toll_share: Steps in which sites pay for the room that they take in full vehicles.
        neighbours: Visited neighbours beside which an insertion is tried.
        feasible_share: The share of steps that should end with no vehicle overloaded.
    """

    most_removed: _Sites = _KERNEL.most_removed
    most_rerouted: _Sites = _KERNEL.most_rerouted
    reroute_share: _Share = _KERNEL.reroute_share
    tails_share: _Share = _KERNEL.tails_share
    empty_share: _Share = _KERNEL.empty_share
    toll_share: _Share = _KERNEL.toll_share
    neighbours: _Sites = _KERNEL.neighbours
    feasible_share: _ProperShare = _KERNEL.feasible_share


class RaceParameters(Record):
    """How the search spends its budget. Temperatures count in drives to a near neighbour.

    Attributes:
        share: Of the budget, for the race of new starts. The winner gets the rest.
        most_contenders: New starts for each worker, if the budget allows so many.
        thinning: One contender in so many goes on to the next round.
        merging: Whether new starts are first searched with near sites merged.
        first_temperature: At which a new start is searched.
        reheat_temperature: At which each later round begins.
        last_temperature: At which the search ends.
    """

    share: _ProperShare = 0.6
    most_contenders: Annotated[PositiveCount, Field(le=10_000)] = 81
    thinning: Annotated[PositiveCount, Field(ge=2)] = 3
    merging: bool = True
    first_temperature: _Temperature = 30.0
    reheat_temperature: _Temperature = 1.5
    last_temperature: _Temperature = 0.04


class DecompositionParameters(Record):
    """The decomposition loop, over the set-up model (My) and the visit model (Mz).

    Attributes:
        patience: Rounds without a better plan, before Mz gets a diversification row.
        diversions: Such rows, before My must give another schedule.
        round_share: Of the remaining budget, at most, for one model or one routing.
        shrink: The share of a period's volume that Mz may use again, where its loads did not pack.
    """

    patience: PositiveCount = 2
    diversions: Count = 2
    round_share: _ProperShare = 0.08
    shrink: _ProperShare = 0.95


class Parameters(Record):
    """All parameters, in the groups that are the tables of a TOML file."""

    search: SearchParameters = Field(default_factory=SearchParameters)
    race: RaceParameters = Field(default_factory=RaceParameters)
    decomposition: DecompositionParameters = Field(default_factory=DecompositionParameters)

    @classmethod
    def read(cls, path: PathLike) -> Self:
        """Load a TOML file. What it leaves out keeps its default."""
        try:
            return cls.parse(tomllib.loads(read_text(Path(path))))
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"is not TOML: {error}").within(path) from None
        except InputError as error:
            raise error.within(path) from None
