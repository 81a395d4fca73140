"""The tuned numbers of the solver, in groups that `solve` passes to the stages.

Each group says on which problems it was tuned. "The standard instances" are the 113 of
docs/benchmarks-rwa.md, and "the paper's instances" the 54 of docs/benchmarks-edp.md. The operator's
and the flexible-grid problems are those of docs/benchmarks.md.

*Work* is counted and not timed, so that a seed gives one plan. A second is roughly 2e8 of it.
A price has a *sharpness* and a *floor*: the fullest resource costs 1, an empty one costs
exp(-sharpness), and the floor is added to each.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

Schedule = tuple[tuple[int, int], ...]  # each is a sharpness, and the number of passes at it


@dataclass(frozen=True)
class TimeParams:
    """How a time limit is shared out. Set on the large problems of docs/benchmarks.md."""

    first_bound: float = 0.15  # of the time left, for a bound that is sought before any plan
    stage_share: float = 0.4  # of the time left, for any other step that must leave time for more
    shortening: float = 0.03  # of the whole time is kept back for shortening ...
    most_shortening: float = 2.0  # ... up to these seconds


@dataclass(frozen=True)
class RoutingParams:
    """The branches that an exact search for a route or pair may try. Set on small problems."""

    thorough_branches: int = 400  # where giving up would weaken a proof
    quick_branches: int = 40  # where it would only miss an improvement
    late_branches: int = 2  # the same, once the time is up
    integer_nodes: int = 2000  # of the integer program, which takes over for a first route


@dataclass(frozen=True)
class FractionalParams:
    """The fractional routing. Tuned on the standard instances, and at short capacity."""

    routes_kept: int = 4  # for each group
    longest_step: float = 3.0  # one shift of flow raises a price by at most e to this power
    # Where capacity is short, and rejecting a unit costs 1:
    full_price: float = 0.3  # of a full resource
    least_route_price: float = 0.2  # of an empty route through every node
    admission_schedule: Schedule = (4, 5), (12, 15)  # it chooses which units to admit


@dataclass(frozen=True)
class BoundParams:
    """The search for weights. Tuned on the standard instances and the flexible-grid problems."""

    first_schedule: Schedule = (8, 4), (24, 4), (64, 8), (160, 12)  # before any layer is built
    later_schedule: Schedule = (400, 30), (1000, 60), (2000, 90)  # if the plan is above the bound
    later_work: float = 6e7  # it is cut short to this many passes times `Instance.size`
    floor: float = 0.01  # of the prices that rank the wavelengths; over the sharpness, of others
    thresholds: tuple[float, ...] = 0.6, 0.2, 0.03  # of the top price: above one, try weight 1
    closed_weight: float = 8  # of a resource with no capacity, in top prices
    # The linear program:
    few_groups: int = 600  # with no more, it is quicker than the later schedule
    most_groups: int = 30_000  # with more, it is not tried
    program_rounds: int = 40  # of column generation for each aim, here and in a design
    program_work: float = 5e7  # simplex iterations times rows, at an effort of 1
    exact_work: float = 1.5e7  # labels of all the exact searches for pairs, at an effort of 1
    least_effort: float = 0.2  # that those two get
    tie_break_share: float = (
        1e-7  # of the top price: the preference for uncongested routes among equals
    )
    # Rounding a bound in slots up by the widths:
    bottleneck_scale: int = 12  # the largest weight
    most_residues: int = 1000  # a width to the power of the number of weighted resources ...
    residue_work: int = 500_000  # ... and that times the requests of other widths


@dataclass(frozen=True)
class CutParams:
    """The search for odd cuts. Tuned on the operator's problems."""

    strain: float = 0.9  # a cut that is fuller than this is priced in the fractional routing
    heaviest: float = 1.5  # times the wavelengths: heavier sets are not looked at closely
    most_cuts: int = 240
    most_nodes: int = 1000  # on larger networks none is sought
    growth_work: int = 3_000_000  # sets times nodes times steps, in growing the sets


@dataclass(frozen=True)
class MinSumParams:
    """How min-sum is driven. At sweep `t`, beliefs are fed back with strength `t * rate`."""

    rate: float
    cumulative: bool = True  # add to the current costs, or else to the original ones
    most_sweeps: int = 1000
    patience: int = 10  # unchanged sweeps that count as convergence (the paper's appendix A)
    noise: float = 0.01  # relative, on each arc's cost for each commodity; it breaks ties
    exact: bool = True  # match exactly at duplex nodes with many ports, or else fractionally

    def __post_init__(self) -> None:
        if not (self.rate >= 0 and self.most_sweeps > 0 and self.patience > 0 and self.noise >= 0):
            raise ValueError(f"impossible parameters: {self}")

    def hurried(self, halvings: int) -> "MinSumParams":
        """With the sweeps halved so many times, and the same total reinforcement."""
        return replace(self, rate=self.rate * 4**halvings, most_sweeps=self.most_sweeps >> halvings)


_USUAL = MinSumParams(rate=3e-4, most_sweeps=190, patience=3, exact=False)
_SLOW = MinSumParams(rate=1e-4, most_sweeps=330, patience=3, exact=False)


@dataclass(frozen=True)
class LayerParams:
    """One way to price and reward the layers. Tuned on the standard instances."""

    sharpness: float = 12.0
    floor: float = 0.03
    memory: float = 0.6  # the share of the last layer's prices that is kept
    passes: int = 3  # of the fractional routing before each layer
    profit_ratio: float = 2.2  # a route of mean price earns this many times its price, as profit
    power: float = 1.2  # the profit grows with the price to this power ...
    width_power: float = 0.5  # ... once the price is multiplied by the width to this one
    min_sum: MinSumParams = _USUAL


@dataclass(frozen=True)
class ConstructionParams:
    """The layer loop. Tuned on the standard instances, and on the bundled networks with rules."""

    variants: tuple[LayerParams, ...] = (  # taken in turn by fresh starts
        LayerParams(),
        LayerParams(sharpness=16.0, passes=4, profit_ratio=2.0, power=1.25, min_sum=_SLOW),
        LayerParams(sharpness=6.0, floor=0.1, passes=1, profit_ratio=1.5, power=1.25),
        LayerParams(floor=0.01, passes=4, profit_ratio=2.5, power=1.1, min_sum=_SLOW),
        LayerParams(sharpness=8.0, floor=0.1, profit_ratio=0.6, power=1.6),
    )
    most_passes: int = 1000  # over all layers; the more layers, the less each changes the prices
    ruled_commodities: int = 256  # in one round, for lightpaths with rules; the rest wait
    ruled_rounds: int = 3  # for each layer, while more of those wait than a round can take
    least_round_share: float = 0.3  # rounds for more fibres end below this share of the best one
    detour: float = 2  # the fill takes no route dearer than this many times the cheapest
    tiers: int = 6  # with more priorities than this, neighbouring ones share their layers
    most_halvings: int = 4  # of the sweeps under a time limit, at which only the fill is left
    pace_margin: float = 1.25  # halve them if the layers to come, times this, would take too long
    hurried_effort: float = 0.1  # below this effort, everything is built faster ...
    hurried_halvings: int = 2  # ... with the sweeps halved this many times


@dataclass(frozen=True)
class BaselineParams:
    """The greedy and first-fit methods. These are customary figures, and were not tuned."""

    greedy_starts: int = 10  # random orders for each layer
    hurried_starts: int = 2  # the same, at a low effort
    single_layer_starts: int = 100  # the same, for `rwa edp`
    first_fit_routes: int = 3


class BiddingParams(NamedTuple):
    """What the auction's kernel is told. Amounts are in the units of its prices."""

    raise_by: float  # what a unit adds to its value after each failed bid
    fade: float  # the share of its raises that a unit keeps, each time that they fade
    placed_bid_share: float  # of the bids: a placed lightpath looks for a cheaper place
    fade_every: int = 5000  # bids
    restart_share: float = 0.2  # of the bids of a unit: it first gives up the lightpaths it has
    reroute_share: float = 0.5  # of those: a pair takes new routes from the fractional routing


_SWAPPING = BiddingParams(raise_by=20.0, fade=0.5, placed_bid_share=0.4, fade_every=300)


@dataclass(frozen=True)
class AuctionParams:
    """One way to hold an auction. Tuned on the standard instances that the layers leave open."""

    bidding: BiddingParams
    sharpness: float = 24.0
    floor: float = 0.05
    markup: float = 1.0  # a unit is worth its cheapest route, and this share more
    jitter: int = 4  # the largest random cost that breaks ties between layers
    extra_waiting: int = 5  # raises grow while no more than this many extra units wait


@dataclass(frozen=True)
class RefinementParams:
    """Serving more and compacting. Tuned as the auction, and on the paper's instances."""

    variants: tuple[AuctionParams, ...] = (  # taken in turn by the rounds
        AuctionParams(
            BiddingParams(raise_by=4.0, fade=0.8, placed_bid_share=0.3), sharpness=40.0, floor=0.03
        ),
        AuctionParams(BiddingParams(raise_by=2.0, fade=0.95, placed_bid_share=0.1), markup=0.6),
        AuctionParams(
            BiddingParams(raise_by=30.0, fade=0.9, placed_bid_share=0.4),
            sharpness=150.0,
            floor=0.01,
            extra_waiting=20,
        ),
        AuctionParams(BiddingParams(raise_by=1.0, fade=0.9, placed_bid_share=0.03), jitter=1),
        AuctionParams(
            BiddingParams(raise_by=10.0, fade=0.7, placed_bid_share=0.5), markup=2.0, jitter=12
        ),
    )
    passes: int = 16  # of the fractional routing that prices an auction ...
    gentle_passes: int = 4  # ... of which this many come first ...
    gentle_sharpness: float = 8  # ... at this sharpness
    slices: int = 20  # that the work of a search is cut into; raises are adjusted between them
    raise_step: float = 1.25  # the factor of that adjustment, up or down
    raise_range: tuple[float, float] = 0.5, 300.0  # that it keeps to
    most_waiting: int = 10  # units; with more, a search is not stuck but short of room
    layers_tried: int = 3  # subbands from which compacting tries to take a layer
    compacting_share: float = 0.25  # of a round's work, after a search for more units
    # Where capacity is short:
    spare_layers: int = 32  # of each subband, on offer to blocked units
    packing_share: float = 0.5  # of the work, for a first try at fitting every unit
    turns: int = 8  # of swapping and inserting
    swapping: BiddingParams = _SWAPPING  # whose raises are not adjusted
    swapping_share: float = 0.3  # of a turn's work; inserting gets the rest
    marginal_route: float = 400  # the price of a route that is only just admitted
    swapping_value: float = 1200  # the value of every unit while swapping ...
    higher_priority: float = 4.0  # ... times this for one of a higher priority


@dataclass(frozen=True)
class ReassignmentParams:
    """Routes first, then wavelengths. Tuned on all-pairs traffic on tori, which leaves no room."""

    tries: int = 2  # after the bound has been tightened
    work_share: float = 3  # of a round's work, for each of those
    every: int = 3  # under a time limit, one in so many further rounds is another try
    # Rerouting:
    noise: float = 0.3  # up to this share is added at random to a change's cost and a hop's price
    overload_cost: float = 200  # of one lightpath too many on a resource, in mean changes
    hop_price: float = 0.02  # of the mean dual price, so that new routes are short
    changes_per_solve: int = 400  # that are added to the linear program
    # The auction for wavelengths:
    hop_value: float = 31  # a unit is worth this times its least hops, where a hop costs 1
    jitter: int = 10  # as in `AuctionParams`
    biddings: tuple[BiddingParams, ...] = (  # tried in turn, since each fails on some problems
        BiddingParams(raise_by=10.0, fade=0.9, placed_bid_share=0.0, fade_every=300),
        BiddingParams(raise_by=10.0, fade=0.9, placed_bid_share=0.0, fade_every=2000),
        BiddingParams(raise_by=10.0, fade=0.5, placed_bid_share=0.0, fade_every=300),
    )
    work_per_lightpath: int = 600  # of each


@dataclass(frozen=True)
class ShorteningParams:
    """Cutting the total length. Tuned on the bundled networks and the paper's instances."""

    work_per_lightpath: int = 30_000
    work_range: tuple[int, int] = 500_000, 200_000_000  # at an effort of 1
    idle_slices: int = 4  # so many slices of the work in a row without a gain end the search
    toll: float = 2.0  # the highest toll, in mean links
    longest_chain: int = 12  # lightpaths that one chain of ejections places


@dataclass(frozen=True)
class MultiStartParams:
    """How `rwa plan` spends its effort. Tuned on the standard instances."""

    work_per_lightpath: int = 200_000
    protected_work: int = 8  # a protected lightpath counts as this many more: pairs are slow
    width_work: int = 3  # each slot past the first counts as this many more
    work_range: tuple[int, int] = 20_000_000, 1_200_000_000  # at an effort of 1
    constructions: int = 3  # at the start, as long as together ...
    construction_work: int = 250_000_000  # ... they take no more than this
    rounds: int = 6  # of refinement, which share the work equally
    hurried_rounds: int = 2  # those that are played at a low effort
    first_share: float = 0.5  # of a round's work, for each try before the bound is tightened
    fresh_share: float = 2  # a round may build fresh layers if they take less than this of its work
    longest_round: int = 20  # under a time limit, rounds grow to this many times their work ...
    late_bound_effort: float = 10  # ... and the bound is sought once more, with this times its own
    least_repeated: int = 150  # wavelengths, of a fraction of the traffic whose layers are repeated
    repeated_share: float = 0.55  # of the protected units: the most that it may leave to plan


@dataclass(frozen=True)
class DesignParams:
    """Choosing modes and regenerators. Tuned on CORONET, and on random small problems."""

    spreading_passes: int = 4  # over all groups at congestion prices, before the program starts
    sharpness: float = 6.0  # of those prices
    floor: float = 0.02  # the same
    work: float = 1.5e8  # labels of the chain searches, for all of the column generation ...
    bound_share: float = 0.3  # ... and this share more for the bound that leaves cost aside
    balancing_passes: int = 3  # in which each unit takes its least congested chain of equal cost
    balancing_step: float = 0.6  # one more lightpath raises a price by e to this power
    # Redesigning some units at a time, where requests are blocked or the cost is above its bound:
    redesign_work: float = 1e8  # labels, at most ...
    trials_per_unit: int = 40  # ... or until this many trials for each unit have gained nothing
    most_released: int = 5  # units, that one trial takes off to design them again
    others_tried: int = 6  # blocked groups that are offered the space, besides the one aimed at
    spectrum_first_share: float = 0.3  # of the trials: they put spectrum before cost
    random_share: float = 0.2  # of the choices of a unit to release, of an order and of a size
    spare_layers: int = 2  # of each subband that is not in use, in widths


class TrialParams(NamedTuple):
    """One trial of the search for switched grooming. Tuned as `GroomingParams` is."""

    most_trunks: int = 4  # near the first one, from which clients are lifted too
    emptied_share: float = 0.05  # of those trunks: all their clients are lifted ...
    lifted_rides: float = 3.0  # ... and from the others, about so many rides
    free_trunk_share: float = 0.6  # of the trials: they offer one new trunk for nothing
    kept_share: float = 0.9  # of the trials: the trunks that they lift from stay paid for
    most_pro_rata: float = 4.0  # room is priced at up to this many times its cost per Gb/s
    sorted_share: float = 0.5  # of the trials: they put the largest loads back first
    blocked_tried: int = 3  # blocked groups that are offered the room as well


_USUAL_TRIAL = TrialParams()


@dataclass(frozen=True)
class GroomingParams:
    """Choosing trunks. Tuned on the service lists of docs/benchmarks.md, and on tiny problems."""

    trial: TrialParams = _USUAL_TRIAL
    most_corridors: int = 6000  # for switching; past that, sites get them to near switches only
    most_legs: int = 6  # trunks that one client may ride
    work_per_group: float = 5e6  # corridors looked at, for each group of clients ...
    full_size: int = 60  # ... or in proportion less, for fewer groups than this ...
    most_work: float = 1.8e9  # ... and at most this in all
    longest_search: int = 20  # under a time limit, the search may take this many times its work
    hurried_effort: float = 0.05  # of a search that is not to be refined, or only fills trunks
    hottest: float = 0.7  # the annealing's first temperature, in costs of the cheapest trunks ...
    coldest: float = 0.007  # ... and its last
    price_passes: int = 3000  # of the search for site prices, at most ...
    price_work: float = 6e8  # ... or until it has looked at so many pairs of sites
    price_step: float = 3.0  # its step is this over the root of its passes
    full_effort_trunks: int = 500  # more are placed with less effort, and in fewer rounds
    offers: int = 3  # of trunks of their own, to the clients that restoration or diversity loses
    attempts: int = 3  # at random, where restoration or diversity loses clients ...
    full_attempts_trunks: int = 20  # ... or in proportion fewer, for more trunks than this
    # Where spectrum is short:
    rounds: int = 5  # of choosing trunks again, at most ...
    fruitless_rounds: int = 2  # ... or until so many have gained nothing
    round_effort: float = 0.2  # of each, over that of the first choice
    route_searches: int = 1500  # for further corridors in each round, in all ...
    most_routes: int = 8  # ... but at most this many for each corridor
    cost_first_share: float = 0.6  # of those searches; the others put spectrum first
    sharpness: float = 3.0  # of the prices of those searches
    floor: float = 0.1  # the same


class PathPricing(NamedTuple):
    """What the kernels of restoration are told. Prices are in first weights of a cell."""

    hop_price: float = 0.02  # of a link of mean length, for each row of a lightpath's width
    restored_length_share: float = 1.0  # of that price: what a restored path adds to its unit's
    lightpath_price: float = 0.05  # in the cheapest mode, even where the pools have room
    route_noise: float = 0.5  # up to this share is added at random to the price of each link
    row_noise: float = 0.02  # and up to this price to each row
    top_row_price: float = 0.0  # of the highest row over the lowest
    working_rounds: int = 2  # of seeking working routes, each with more failures priced ...
    working_routes: int = 2  # ... and so many routes
    rows_tried: int = 4  # for a route within the rules
    one_row_share: float = 0.5  # of the searches for chains: they pay the tolls of the best row
    whole_unit_share: float = 0.1  # of the conflicts of a restored path: its whole unit moves
    whole_pair_share: float = 0.2  # of the moves of a protected unit: both its paths move


_USUAL_PRICING = PathPricing()
_FIRST_FIT_PRICING = PathPricing(top_row_price=0.1)
# These prices are so low that no saving in length is worth a conflict.
_SHORTENING_PRICING = PathPricing(
    hop_price=1e-3,
    restored_length_share=0.01,
    lightpath_price=1e-4,
    route_noise=0.0,
    row_noise=1e-5,
)


@dataclass(frozen=True)
class SurvivalParams:
    """Restoration and diversity. Tuned on the networks of docs/benchmarks.md, and on tiny ones."""

    pricing: PathPricing = _USUAL_PRICING
    first_fit: PathPricing = _FIRST_FIT_PRICING  # where there are more rows than are needed
    layers_effort: float = 0.2  # of the refinement of the layers, which restoration then moves
    work_per_path: float = 2e6  # for each aim: for each working, backup and restored path ...
    work_range: tuple[float, float] = 2e6, 2.4e9  # ... and within this range, at an effort of 1
    diversity_effort: float = 0.3  # of that, where there is no restoration
    longest_search: int = 20  # under a time limit, an aim may take this many times its work
    slices: int = 200  # that the work for an aim is cut into
    fade: float = 0.5  # the share of its raises that a weight keeps ...
    fade_work: float = 1000  # ... after this much work for each cell of each state
    first_rows: float = 2.0  # times those of the layers' plan ...
    row_growth: float = 1.5  # ... and so many times more while paths overlap
    spare_widths: int = 2  # of the widest lightpath, besides
    # Serving more:
    much_blocked: float = 0.05  # of the requests: then they are served afresh, by their needs ...
    filling_share: float = 0.3  # ... with this share of the work
    hop_need: float = 1.0  # what hops count for in a need, beside the weights of the failures
    swap_work_per_arc: float = 7e4  # of the repair after each swap
    swaps_per_group: int = 40  # so many for each waiting group, with no gain, end the search
    need_bias: float = 6  # a waiting group's rank by need is a random share to this power
    suspects: int = 6  # draws of a unit in conflict, of which one gives way
    giving_up_share: float = 0.2  # of the swaps in which none may: back to the best solution
    idle_slices: int = 10  # so many in a row with no fewer conflicts end the first repair
    dropped_share: float = 0.1  # of the units in conflict, before they are all weighed again
    # Fewer transceivers:
    pool_work_per_arc: float = 1e4  # between two changes of the pools
    pool_noise: float = 0.5  # up to this share is added at random to what a pool would be missed
    pool_patience: int = 100  # changes for each pool that may shrink, with no gain, end the search
    resizing_share: float = 0.3  # of the work, for splitting demands into other units
    # Less spectrum:
    held_pool_weight: float = 10  # the first weight of a pool, over that of a cell of spectrum
    full_share: float = 0.05  # of the work, if requests are blocked though every row is in use
    first_step: float = 0.25  # of the rows above the bound, that are taken away at once ...
    step_share: float = 0.02  # ... if this share of the work is enough for that
    rows_tried: int = 3  # choices of a wavelength to empty, where they are not all alike
    shortening: PathPricing = _SHORTENING_PRICING
    shortening_passes: int = 3
    # A small problem is started again, as often as this work allows:
    restart_work: float = 1.5e8
    restarts: int = 16  # at most
    lifted_shares: tuple[float, ...] = 0.3, 0.6, 1.0  # of the units, one of which each draws
    # Bounds:
    peak_resources: int = 3  # the fullest ones, by whose loads the failures are ranked at first
    failures_bounded: int = 12  # the likeliest ones, before the search and again after it ...
    failures_tightened: int = 3  # ... and of those, the best by the linear program


class TreeParams(NamedTuple):
    """What the kernel of ejection trees is told. Amounts are in the units of its tolls."""

    move_toll: float = 400.0  # of a lit lightpath that has a free place to go to
    new_toll: float = 100.0  # of a new one, which changes place without a move
    highest_toll: float = 6000.0
    learning: float = 0.5  # the share of a toll that its latest quote decides
    failure_toll: float = 100.0  # is added for each member of a tree that fails
    noise: float = 0.3  # up to this share is added at random to a toll
    jitter: int = 60  # the largest random price that chooses between layers
    top_layer_price: float = 300.0  # of the highest layer over the lowest
    growth: float = 0.25  # the moves that each try may have more than the one before ...
    most_moves: int = 60  # ... and the most that any may have
    most_new: int = 20  # lightpaths that a tree may have besides


@dataclass(frozen=True)
class MovingParams:
    """Moves of lit lightpaths. Tuned on the aged networks of docs/benchmarks.md, and tiny ones."""

    trees: TreeParams = field(default_factory=TreeParams)
    hop_price: float = 20  # of a link, in the units of the tolls ...
    bottleneck_price: float = 200  # ... and this more if it is the fullest of all
    pricing_variant: int = 1  # the auction whose prices say how full a link is
    forgetting: float = 0.3  # the share of what the tolls have learnt, at each lower level
    quick_tries: int = 40  # for a tree that goes straight to the layers that are aimed at
    tries: int = 300  # for one that only gets below the highest lightpath
    tries_per_move: int = 40  # that a tree may have, where it is to admit a request
    admission_sizes: tuple[int, ...] = 0, 1, 2, 3, 5, 10, 20, 60  # moves for a request, by pass
    draws: int = 4  # of the tied lightpaths that may take other routes, before giving up
    least_work: float = 2e7  # of a search at any effort ...
    work_per_lightpath: float = 2e6  # ... with this more for each that may move ...
    most_work: float = 4e9  # ... up to this
    descents: int = 40  # or rounds of admission, at most ...
    restart_share: float = 0.5  # ... and none starts once this share of the work is done
    overshoot: float = 1.5  # times the moves that are allowed, since merging will save some
    short_list: int = 30  # of moves, which is made as short as it can be, however late it gains
    repacking_effort: float = 1.0
    fresh_effort: float = 0.2  # of the fresh plan that gives the bounds
    step_share: float = 0.3  # of the time that is left, for each plan around lit lightpaths
    restored_plans: int = 3  # lists of moves that are tried with restoration

    def work_for(self, lightpaths: int, effort: float) -> float:
        return self.least_work + effort * min(self.work_per_lightpath * lightpaths, self.most_work)


@dataclass(frozen=True)
class SingleLayerParams:
    """`rwa edp`. Tuned on the paper's instances."""

    rate: float = 2e-6  # of cumulative reinforcement, at the most sweeps
    sweep_range: tuple[int, int] = 100, 900
    size_sweeps: float = 1.5e10  # within that range, the sweeps are this over `Instance.size`
    plain_noise: float = 1e-3  # without reinforcement
    reward: float = 4.0  # for a path, in lengths of the longest request
    large: float = 3e6  # past this size there are no bounds, and by default no search
    cut_gap: int = 4  # requests: odd cuts are sought only for a plan this near its bound
    rounds: int = 4  # by default
    rate_range: tuple[float, float] = 0.3, 1.5  # of a restart's rate, over the usual one
    reward_range: tuple[float, float] = 3, 6  # of a restart or a region
    regions: int = 4  # solved again in each round ...
    region_haste: int = 4  # ... at this many times the rate, in that many times fewer sweeps
    region_range: tuple[float, float] = 0.2, 0.7  # the share of the paths that a region unplaces
    region_lengths: tuple[float, float] = 1, 2  # random link lengths, which shape it
    work_per_size: int = 20  # of each round's auction, for each of `Instance.size` ...
    least_work: float = 1e6  # ... and this much more
    shortening_effort: float = 4.0  # shortening is the one stage of `rwa edp` that has an effort


@dataclass(frozen=True)
class SolverParams:
    time: TimeParams = TimeParams()
    routing: RoutingParams = RoutingParams()
    fractional: FractionalParams = FractionalParams()
    bound: BoundParams = BoundParams()
    cuts: CutParams = CutParams()
    construction: ConstructionParams = ConstructionParams()
    baseline: BaselineParams = BaselineParams()
    refinement: RefinementParams = RefinementParams()
    reassignment: ReassignmentParams = ReassignmentParams()
    shortening: ShorteningParams = ShorteningParams()
    multi_start: MultiStartParams = MultiStartParams()
    design: DesignParams = DesignParams()
    grooming: GroomingParams = GroomingParams()
    single_layer: SingleLayerParams = SingleLayerParams()
    survival: SurvivalParams = SurvivalParams()
    moving: MovingParams = MovingParams()
