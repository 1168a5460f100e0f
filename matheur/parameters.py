"""The heuristics' parameters. One set of defaults serves all instances."""

import tomllib
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field

from matheur.errors import InputError
from matheur.formats import PathLike
from matheur.formats.files import read_text
from matheur.instance.values import Amount, Count, PositiveCount
from matheur.validation import Record

_Share = Annotated[Amount, Field(le=1)]
_ProperShare = Annotated[Amount, Field(gt=0, lt=1)]
_Positive = Annotated[Amount, Field(ge=1e-9, le=1e9)]
_Sites = Annotated[PositiveCount, Field(le=1000)]
_Many = Annotated[PositiveCount, Field(le=10**9)]


class SearchParameters(Record):
    """One step of the search. A share is the probability that a step does something.

    Attributes:
        tails_share: Steps that first swap the tails of two routes.
        empty_share: Steps that empty a route of up to `empty_stops` stops.
        empty_stops: Longer routes are emptied less often, in proportion.
        cluster_share: Steps that offer a new route to a vehicle's load of unvisited neighbours.
        stop_share: Steps that give a site with several items a visit that need not pay at once.
        stop_gain: The most that the flow is expected to gain by it, in drives to a neighbour.
        vehicle_share: Steps that give a route to another vehicle, where that can matter.
        vehicle_type_share: Steps that give the sites of some routes to another type of vehicle.
        setup_share: Steps that change set-ups. It falls in proportion past 8 sites, and is at
            most a fifth for a lone item, whose schedule comes from My.
        reroute_share: Steps that keep all quantities, and change one period's routes.
        late_route_share: Steps that ruin near a route that breaks a rule, while one is late.
        most_removed: The most sites that a ruin operator is asked for; 70% of it in a window.
        most_rerouted: The same, in a step that only changes one period's routes; half of it
            with split deliveries.
        whole_horizon: Up to this many periods, a removed site loses all its visits.
        longest_window: With more periods, it loses those in a window of at most so many periods,
            and the visit before.
        stretch_share: Ruins in a window that also take each site's visit after it.
        neighbours: Visited neighbours beside which an insertion is tried.
        window_neighbours: The most of them where sites have windows. The narrower those are, the
            more places they rule out, and the more neighbours are tried.
        route_ends: Vehicles at the ends of whose routes an insertion is tried. Each of several
            types has a share of them, and at least a third.
        touched_routes: The same for the routes that a step within one period has changed.
        blink: The chance that a place beside a neighbour is overlooked.
        ban_share: Steps in which visits to the ruined period look prohibitively dear.
        open_share: Steps in which a new route looks almost free.
        discount_share: Steps in which one period's visits look cheaper than they are.
        close_share: Emptied routes that may not come back in their period.
        invite_share: Emptied routes that look almost free in a period nearby.
        ignore_plant_share: Steps that leave the plant's limits to the flow.
        stock_up_share: Steps that may move several items ahead of need.
        split_share: Steps that may split the delivery to a site that one vehicle can fill.
        fill_up_share: Steps in one period in which split deliveries like to fill up routes.
        fill_up_bonus: The most that they earn by it, as a multiple of what the same room costs
            in a full vehicle that serves the site alone.
        resize_share: Steps in which a route of a mixed fleet may change its vehicle for a larger or
            a smaller one.
        toll_share: Steps in which sites pay the dual price of the room in full vehicles.
        full_store_price: The most that sites pay for room in a plant's full store, as a share of
            the penalty for overfilling it.
        price_noise_share: Steps that insert at other penalties than they are judged by.
        lowest_price_scale: The least factor on those penalties.
        highest_price_scale: The greatest.
        lasting_penalty: The share of a step's new penalty that the flow is not expected to
            remove. A higher one runs the flow less often.
        flow_allowance: The arcs that the flow may scan in a step, on average.
        review_allowance: The same for reviews, which solve the flow for all sites.
        dual_memory: The share of a dual price that outlasts a review.
        setup_temperature: The unit of temperature for several items' set-ups, as a share of
            their mean cost.
        overload_growth: A large overload costs up to so many times more for each unit than a small
            one. Else a low price lets one vehicle take the loads of several, and ruins the routes.
        broken_share: The share of the vehicles that may be late while the search is hot, and still
            count as none. Where quantities are fixed, as many routes may be overloaded.
        slight_lateness: They may be late by so many stops' time, on average.
        strict_temperature: That share falls from ten times this temperature, and is 0 below it.
        feasible_share: The share of steps that should end with no vehicle overloaded.
        on_time_share: The same for lateness, and for missing roads and barred stops.
        window_feasible_share: The same for lateness where sites have windows.
        plant_feasible_share: The same for the plants' limits.
        steering_interval: The steps between two changes of the penalties.
        steering_gain: The largest change of a penalty's logarithm in one interval.
        first_steering_gain: What is added to that at first. It fades within 50 intervals.
        repair_rise: The factor by which a broken rule's penalty rises in each interval, while the
            search is looking for a valid plan.
        most_penalty_share: A rule's price stops rising once its penalty is this share of the cost.
        patience: The steps without a valid plan after which the days that break a rule get weights.
        weighing_price: They get none until the rule costs so many times the first guess.
        weighing_interval: The steps between two changes of those weights.
        weight_rise: The factor by which such a day's weight rises each time.
        weight_memory: The share of a weight's logarithm that is left each time.
    """

    tails_share: _Share = 0.08
    empty_share: _Share = 0.05
    empty_stops: _Sites = 10
    cluster_share: _Share = 0.03
    stop_share: _Share = 0.05
    stop_gain: Amount = 3.0
    vehicle_share: _Share = 0.03
    vehicle_type_share: _Share = 0.03
    setup_share: _Share = 0.1
    reroute_share: _Share = 0.3
    late_route_share: _Share = 0.3
    most_removed: _Sites = 10
    most_rerouted: _Sites = 20
    whole_horizon: _Sites = 6
    longest_window: _Sites = 4
    stretch_share: _Share = 0.25
    neighbours: _Sites = 8
    window_neighbours: _Sites = 32
    route_ends: _Sites = 6
    touched_routes: Count = 8
    blink: Annotated[Amount, Field(ge=1e-9, le=1)] = 0.03
    ban_share: _Share = 0.1
    open_share: _Share = 0.03
    discount_share: _Share = 0.15
    close_share: _Share = 0.7
    invite_share: _Share = 0.5
    ignore_plant_share: _Share = 0.1
    stock_up_share: _Share = 0.7
    split_share: _Share = 0.25
    fill_up_share: _Share = 0.8
    fill_up_bonus: Amount = 0.7
    resize_share: _Share = 0.7
    toll_share: _Share = 0.5
    full_store_price: _Share = 0.12
    price_noise_share: _Share = 0.5
    lowest_price_scale: _Positive = 0.1
    highest_price_scale: _Positive = 4.0
    lasting_penalty: _Share = 0.1
    flow_allowance: Amount = 5000.0
    review_allowance: Amount = 400.0
    dual_memory: _Share = 0.5
    setup_temperature: Amount = 0.02
    overload_growth: Amount = 6.0
    broken_share: _Share = 0.3
    slight_lateness: _Positive = 0.5
    strict_temperature: _Positive = 0.2
    feasible_share: _ProperShare = 0.2
    on_time_share: _ProperShare = 0.6
    window_feasible_share: _ProperShare = 0.15
    plant_feasible_share: _ProperShare = 0.9
    steering_interval: _Many = 100
    steering_gain: _Share = 0.05
    first_steering_gain: _Share = 0.3
    repair_rise: Annotated[Amount, Field(ge=1, le=1000)] = 1.5
    most_penalty_share: _Positive = 0.1
    patience: _Many = 200
    weighing_price: Amount = 30.0
    weighing_interval: _Many = 20
    weight_rise: Annotated[Amount, Field(ge=1, le=1000)] = 1.1
    weight_memory: Annotated[Amount, Field(lt=1)] = 0.98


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
    most_district_sites: _Many = 500
    """A larger plan is searched in districts, which fit the CPU's cache."""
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
