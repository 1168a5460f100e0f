"""The heuristics' parameters. One set of defaults serves all instances."""

import tomllib
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, Self, get_args

from pydantic import Field, create_model

from matheur.errors import InputError
from matheur.formats import PathLike
from matheur.formats.files import read_text
from matheur.instance.values import Amount, Count, PositiveCount
from matheur.kernels.search.state.settings import Settings
from matheur.validation import Record

_Share = Annotated[Amount, Field(le=1)]
_ProperShare = Annotated[Amount, Field(gt=0, lt=1)]
_Positive = Annotated[Amount, Field(ge=1e-9, le=1e9)]
_Sites = Annotated[PositiveCount, Field(le=1000)]
_Many = Annotated[PositiveCount, Field(le=10**9)]


# The kernels declare these, with their limits and meanings.
_NUMBERS = {float: Amount, int: Count}
_SEARCH: dict[str, Any] = {
    each.name: (Annotated[_NUMBERS[get_args(each.type)[0]], get_args(each.type)[1]], each.default)
    for each in fields(Settings)
}
SearchParameters: Any = create_model(
    "SearchParameters", __base__=Record, __doc__=Settings.__doc__, __module__=__name__, **_SEARCH
)
"""The group `search`."""


class RaceParameters(Record):
    """How the search compares new starts. Temperatures count in drives to a near neighbour."""

    trial_share: _ProperShare = 0.02
    """Of the budget, for a first trial that measures the pace and settles prices."""
    trial_steps: _Many = 4000
    """The most steps of that trial."""
    schedule_share: _ProperShare = 0.15
    """Of the budget, at most, for finding schedules of set-ups."""
    schedule_spread: Amount = 0.25
    """No schedule is tried that My prices above the best by this share of the transport cost."""
    share: _ProperShare = 0.6
    """Of the budget, for the race of new starts. The winner gets the rest."""
    few_routes: _Many = 30
    """With more routes and no schedules to compare, the race's share shrinks."""
    most_contenders: Annotated[PositiveCount, Field(le=10_000)] = 81
    """New starts for each worker, if the budget allows so many."""
    least_steps: _Many = 1000
    """The steps that the budget must allow a start in each round."""
    steps_per_visit: Amount = 12.0
    """And this many more for each visit in the plan."""
    thinning: Annotated[PositiveCount, Field(ge=2)] = 3
    """One start in so many goes on to the next round."""
    merging: bool = True
    """Whether new starts are first searched with near sites merged."""
    merged_sites: _Many = 40
    """Sites are merged in pairs until no more than so many are left."""
    level_share: _ProperShare = 0.09
    """Of the budget, for each level of a start, where the budget allows no race."""
    most_lone_share: _ProperShare = 0.45
    """Of the budget, for all its levels."""
    first_temperature: _Positive = 30.0
    """At which a new start is searched."""
    refined_temperature: _Positive = 0.45
    """At which each merged level ends."""
    comparing_temperature: _Positive = 0.12
    """At which each round of the race ends."""
    reheat_temperature: _Positive = 1.5
    """At which each finer level and each later round begins, and the finish."""
    reheat_steps: _Positive = 400.0
    """With fewer steps for each visit, the finish begins cooler."""
    routing_temperature: _Positive = 5.0
    """At which the finish begins, where there is only routing and no race."""
    last_temperature: _Positive = 0.04
    """At which the search ends."""


class FinishParameters(Record):
    """The last, long search of the best start."""

    stages: _Sites = 8
    """In which it is cooled. Between them, workers compare and districts are redrawn."""
    lp_share: _Share = 0.15
    """Of the steps, at most, for the quantity LP."""
    most_district_sites: _Many = 200_000
    """A plan is cut into a district for each worker, or into more if those would be larger."""
    fewest_district_sites: _Many = 40
    """No district has fewer sites."""
    fewest_district_routes: _Many = 20
    """No district has fewer routes."""
    guest_share: _Share = 0.2
    """The most visits that may come from outside their site's district."""
    whole_stage_weight: _Positive = 0.4
    """The budget of the middle and the last stage, which join the districts, against another's."""


class DecompositionParameters(Record):
    """The decomposition loop, over the set-up model (My) and the visit model (Mz)."""

    patience: PositiveCount = 2
    """Rounds without a better plan, before Mz gets a diversification row."""
    diversions: Count = 2
    """Such rows, before My must give another schedule."""
    round_share: _ProperShare = 0.08
    """Of the remaining budget, at most, for one model or one routing."""
    shrink: _ProperShare = 0.95
    """The share of a period's volume that Mz may use again, where its loads did not pack."""


class LookAheadParameters(Record):
    """Plans that look ahead."""

    closing_value: _Share = 0.7
    """Where the plants are unlimited, a unit of stock that a site holds at no cost after the
    look-ahead is worth this share of bringing it in a full vehicle."""


class Parameters(Record):
    """All parameters, in the groups that are the tables of a TOML file."""

    search: SearchParameters = Field(default_factory=SearchParameters)
    race: RaceParameters = Field(default_factory=RaceParameters)
    decomposition: DecompositionParameters = Field(default_factory=DecompositionParameters)
    finish: FinishParameters = Field(default_factory=FinishParameters)
    look_ahead: LookAheadParameters = Field(default_factory=LookAheadParameters)

    @classmethod
    def read(cls, path: PathLike) -> Self:
        """Load a TOML file. What it leaves out keeps its default."""
        try:
            return cls.parse(tomllib.loads(read_text(Path(path))))
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"is not TOML: {error}").within(path) from None
        except InputError as error:
            raise error.within(path) from None
