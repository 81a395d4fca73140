"""Every tuned number of the solver, in groups that `solve` passes to the stages.

Each group says on which instances it was tuned. "The standard instances" are the 113 of
docs/benchmarks-rwa.md, and "the paper's instances" the 54 of docs/benchmarks-edp.md. *Work* is
counted and not timed, so that a seed gives one plan; a second is roughly 2e8 of it.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

Steps = tuple[tuple[int, int], ...]  # a sharpness of the prices, and the passes at it


@dataclass(frozen=True)
class TimeParams:
    """How a time limit is shared out. Measured on the large problems of docs/benchmarks.md."""

    first_bound: float = 0.15  # of the time left, for the first wavelength bound
    blocking_bound: float = 0.3  # of the time left, for the blocking bound
    tightening: float = 0.4  # of the time left, for the linear program
    repeated_block: float = 0.4  # of the time left, for refining each block that is repeated
    redesign: float = 0.4  # the same, for refining a design that blocks, and for redesigning it
    single_layer_bound: float = 0.5  # of the time left, for all bounds of `rwa edp`
    ejection_chains: float = 0.4  # of the time for shortening
    shortening: float = 0.03  # of the whole time is kept back for shortening ...
    most_shortening: float = 2.0  # ... up to these seconds ...
    shortening_per_lightpath: float = 3e-5  # ... and these for each lightpath
    finishing_per_lightpath: float = 4e-5  # seconds to check and write one
    proving_per_size: float = (
        5e-7  # seconds to check a certificate, for each of `Instance.size` ...
    )
    most_proving: float = 2.0  # ... up to these


@dataclass(frozen=True)
class RoutingParams:
    """Limits of the exact route searches. Set on random small problems with every rule."""

    first_branches: int = 400  # for a first route, before the integer program takes over
    integer_nodes: int = 2000  # of that program's branch and bound
    usual_hops: int = 64  # longer first routes are found one at a time
    top_up_branches: int = 60  # for a blocked unit's routes in the gaps
    late_branches: int = 2  # the same, once the time is up


@dataclass(frozen=True)
class FractionalParams:
    """The fractional routing. Tuned on the standard instances, and at short capacity."""

    routes_kept: int = 4  # for each group
    longest_step: float = 3.0  # one shift of flow raises a price by at most e to this power
    full_price: float = 0.3  # of a full resource, where rejecting a unit costs 1
    least_route_price: float = 0.2  # the same, of an empty route through every node
    admission_steps: Steps = (4, 5), (12, 15)  # that choose which units to admit


@dataclass(frozen=True)
class BoundParams:
    """The search for weights. Tuned on the standard instances."""

    first_steps: Steps = (8, 4), (24, 4), (64, 8), (160, 12)  # before any layer is built
    later_steps: Steps = (400, 30), (1000, 60), (2000, 90)  # if the plan is above the bound
    later_work: float = 6e7  # they are cut short to this many passes times `Instance.size`
    floor: float = 0.01  # over the sharpness: the least price, where the fullest resource costs 1
    rank_floor: float = 0.01  # added to each price, to rank wavelengths by their room
    cut_shares: tuple[float, ...] = 0.6, 0.2, 0.03  # of the top price; dearer resources form a cut
    closed_weight: float = 8  # of a resource with no capacity, in top prices
    few_groups: int = 600  # with no more, HiGHS is quicker than the later steps
    most_groups: int = 30_000  # with more, HiGHS is not tried
    program_rounds: int = 40  # of column generation
    program_work: float = 5e7  # simplex iterations times rows, at an effort of 1
    least_effort: float = 0.2  # that the program gets
    tilt: float = 1e-7  # of the top price: the preference for uncongested routes among equals
    hold: float = 1e4  # the price in the program of going past a tally that is held
    exact_branches: int = 400  # of the search for one group's cheapest pair ...
    exact_work: float = 1.5e7  # ... and the labels of all such searches, at an effort of 1
    settled: float = 1e-9  # a pair within this of its lower bound needs no search
    most_residues: int = 1000  # a width to the power of the weighted resources, for rounding up ...
    residue_work: int = 500_000  # ... and that times the requests of other widths
    bottleneck_scale: int = 12  # the largest weight there
    finest: int = 1_000_000  # the largest weight
    scales: tuple[int, ...] = 1, 2, 3, 4, 6, 12, 100, 10_000  # smaller ones, tried in turn


@dataclass(frozen=True)
class CutParams:
    """The search for odd cuts. Tuned on duplex problems with an operator's rules."""

    strain: float = 0.9  # a cut that is fuller than this is priced in the fractional routing
    tolerance: float = 1e-4  # of flow, by which a cut must be past its share
    heaviest: float = 1.5  # times the wavelengths: heavier sets are not looked at closely
    size_penalty: float = 1e-3  # on each node, so that small sets come first
    cuts_per_round: int = 40  # new cuts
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
    exact: bool = True  # match exactly at duplex nodes with many ports, or else by halves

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

    sharpness: float = 12.0  # the fullest resource costs exp(sharpness) times an empty one ...
    floor: float = 0.03  # ... over this, where the fullest costs 1
    memory: float = 0.6  # the share of the last layer's prices that is kept
    passes: int = 3  # of the fractional routing before each layer
    gain: float = 2.2  # a route of mean price earns this many times its price, as profit
    power: float = 1.2  # how much faster than in proportion the profit grows with the price
    width_power: float = 0.5  # the price that earns the profit is taken times the width to this
    min_sum: MinSumParams = _USUAL


@dataclass(frozen=True)
class ConstructionParams:
    """The layer loop. Tuned on the standard instances, and on the bundled networks with rules."""

    variants: tuple[LayerParams, ...] = (  # taken in turn by fresh starts
        LayerParams(),
        LayerParams(sharpness=16.0, passes=4, gain=2.0, power=1.25, min_sum=_SLOW),
        LayerParams(sharpness=6.0, floor=0.1, passes=1, gain=1.5, power=1.25),
        LayerParams(floor=0.01, passes=4, gain=2.5, power=1.1, min_sum=_SLOW),
        LayerParams(sharpness=8.0, floor=0.1, gain=0.6, power=1.6),
    )
    first_passes: int = 5  # before the first layer ...
    first_sharpness: float = 0.5  # ... at this share of the sharpness
    most_passes: int = 1000  # over all layers; the more layers, the less each changes the prices
    admission_passes: int = 2  # more for each layer, where capacity is short
    admission_floor: float = 0.03  # on each price there, where a rejection costs 1
    own_commodities: int = 256  # a round, for lightpaths with rules; the rest wait their turn
    own_rounds: int = 3  # for each layer, while more of those wait than a round can take
    least_round_share: float = 0.3  # once a fibre's round places less of the best, the fill goes on
    detour: float = 2  # the fill takes no route dearer than this many times the cheapest
    tiers: int = 6  # with more priorities than this, neighbouring ones share their layers
    most_halvings: int = 4  # of hurrying under a time limit; each halves the sweeps
    pace_margin: float = 1.25  # hurry if the layers to come, times this, would not fit the time
    hurried_effort: float = 0.1  # below this effort, everything is built faster ...
    hurried_halvings: int = 2  # ... in this halvings


@dataclass(frozen=True)
class BaselineParams:
    """The greedy and first-fit methods. These are customary figures, and were not tuned."""

    greedy_starts: int = 10  # random orders for each layer
    hurried_starts: int = 2  # the same, at a low effort
    single_layer_starts: int = 100  # the same, for `rwa edp`
    first_fit_routes: int = 3
    first_fit_branches: int = 100  # of the search for each of them


class BiddingParams(NamedTuple):
    """What the auction's kernel is told. Amounts are in base prices."""

    raise_by: float  # after each failed bid
    fade: float  # the share of its raises that a unit keeps, each time that they fade
    placed_bid_share: (
        float  # the share of bids made by a placed lightpath, looking for a cheaper place
    )
    fade_every: int = 5000  # bids
    restart_share: float = (
        0.2  # the share of bids in which a unit gives up the lightpaths that it has
    )
    reroute_share: float = (
        0.5  # the share of those in which a pair takes the fractional routing's routes
    )


_SWAPPING = BiddingParams(raise_by=20.0, fade=0.5, placed_bid_share=0.4, fade_every=300)


@dataclass(frozen=True)
class AuctionParams:
    """One way to run the auction. Tuned on the standard instances that the layers leave open."""

    bidding: BiddingParams
    sharpness: float = 24.0  # of the congestion prices, as in `LayerParams`
    floor: float = 0.05  # the same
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
    gentle_passes: int = 4  # of the fractional routing that prices an auction ...
    gentle_sharpness: float = 8  # ... at this sharpness ...
    passes: int = 16  # ... out of these, of which the last half is averaged
    mean_route: float = 200  # its price, in the auction's 16-bit units ...
    dearest_route: float = 5000  # ... unless the dearest would then cost more than this
    slices: int = 20  # of an auction, after each of which the raises are steered
    longest_slice: int = 4_000_000  # in work
    raise_up: float = 1.25  # the step for a search that is stuck ...
    raise_down: float = 0.8  # ... and for one that melts
    raise_range: tuple[float, float] = 0.5, 300.0  # that the steering keeps to
    most_waiting: int = 10  # waiting units, past which a search is not stuck but short of room
    layers_tried: int = 3  # subbands from which compacting tries to take a layer
    compacting_share: float = 0.25  # of a round's work, after a search for more units
    # Where capacity is short:
    spare_layers: int = 32  # of each subband, on offer to blocked units
    packing_share: float = 0.5  # of the work, for a first try at fitting every unit
    turns: int = 8  # of swapping and squeezing
    swapping: BiddingParams = _SWAPPING  # which is not steered
    swapping_share: float = 0.3  # of a turn's work
    inserting_share: float = 0.7  # the same
    units_per_insertion: int = 2  # units that one auction tries to add: the cheapest ...
    noise: float = 0.3  # ... with up to this share added to their prices at random
    marginal_route: float = 400  # the price of a route that is only just admitted
    any_unit: float = 1200  # the value of every unit while swapping ...
    higher_priority: float = 4.0  # ... times this for one of a higher priority
    set_up: int = 100_000  # the least work that an auction counts as


@dataclass(frozen=True)
class ReassignmentParams:
    """Routes first, then wavelengths. Tuned on all-pairs traffic on tori, which leaves no room."""

    first_share: float = 0.5  # of a round's work, for a try before the bound is tightened ...
    later_share: float = 3  # ... and for each ...
    tries: int = 2  # ... of this many after that
    every: int = 3  # of the timed rounds, one in so many is another
    # Rerouting:
    move_power: tuple[float, float] = 1.6, 2.2  # a move costs its hops to this power ...
    noise: float = 0.3  # ... and up to this share more at random, as does each hop of a new route
    overload_cost: float = 200  # of one lightpath too many on a resource, in moves of mean length
    hop_price: float = 0.02  # of the mean dual price, so that new routes are short
    moves_per_solve: int = 400  # that are added to the linear program
    work_per_iteration: int = 5  # of the simplex method, for each row
    work_per_size: int = 15  # of looking for moves, for each of `Instance.size` ...
    work_per_hop: int = 30  # ... and for each hop of the solution
    # The auction for wavelengths:
    hop_value: float = 20  # a unit is worth this times its least hops ...
    value_power: float = 1.3  # ... to this power
    jitter: int = 10
    biddings: tuple[BiddingParams, ...] = (  # tried in turn: each melts on some problems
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
    slices: int = 20  # of the work ...
    idle_slices: int = 4  # ... of which this many in a row without a gain end the search
    longest_route: float = 6000  # the longest shortest route, in the search's 16-bit units
    toll: float = 2.0  # the highest toll, in mean links
    longest_chain: int = 12  # moves
    batch: int = 500  # lightpaths between looks at the clock


@dataclass(frozen=True)
class MultiStartParams:
    """How `rwa plan` spends its effort. Tuned on the standard instances."""

    work_per_lightpath: int = 200_000
    protected_work: int = 8  # a protected lightpath counts as this many more: pairs move slowly
    width_work: int = 3  # each slot past the first counts as this many more
    work_range: tuple[int, int] = 20_000_000, 1_200_000_000  # at an effort of 1
    work_per_arc_sweep: int = 200  # these three measure a construction: its messages,
    work_per_arc_priced: int = 60  # its searches for each layer and group with rules,
    work_per_layer: int = 300_000  # and the rest
    constructions: int = 3  # at the start, as long as together ...
    construction_work: int = 250_000_000  # ... they take no more than this
    rounds: int = 6  # of refinement, which share the work equally
    hurried_rounds: int = 2  # those that are played at a low effort
    first_share: float = 0.5  # of a round's work, for the one before the bound is tightened
    fresh_share: float = 2  # a round may start afresh if that takes less than this of its work
    longest_round: int = 20  # under a time limit, rounds grow to this many times their work ...
    late_bound_effort: float = 10  # ... and the bound is sought once more, with this times its own
    least_repeated: int = 150  # wavelengths, of a fraction of the traffic whose layers are repeated
    repeated_share: float = 0.55  # of the protected units: the most that it may leave to plan


@dataclass(frozen=True)
class DesignParams:
    """Choosing modes and regenerators. Tuned on CORONET, and on random small problems."""

    first_branches: int = 400  # of the search for a unit's cheapest pair of chains ...
    branches: int = 40  # ... and of later searches, at other prices
    spreading_passes: int = 4  # over all groups at congestion prices, before the program starts
    sharpness: float = 6.0  # of those prices, as in `LayerParams`
    floor: float = 0.02  # the same
    rounds: int = 40  # of column generation, for each aim
    work: float = 1.5e8  # labels of the chain searches, for all of those rounds ...
    bound_share: float = 0.3  # ... and this share more for the bound that leaves cost aside
    finest: int = 100_000  # the largest weight
    balancing_passes: int = 3  # in which each unit takes its least congested chain of equal cost
    balancing_step: float = 0.6  # one more lightpath raises a price by e to this power
    # Redesigning some units at a time, where requests are blocked or the cost is above its bound:
    redesign_work: float = 1e8  # labels, at most ...
    moves_per_unit: int = 40  # ... for this many moves without a gain, times the units
    most_lifted: int = 5  # units, in one move
    others_tried: int = 6  # blocked groups that are offered the space, besides the one aimed at
    spectrum_first_share: float = 0.3  # the share of insertions that put spectrum before cost
    random_share: float = (
        0.2  # the share that take a random load, and of moves that ignore priorities
    )
    spare_layers: int = 2  # of each subband that is not in use, in widths


@dataclass(frozen=True)
class SingleLayerParams:
    """`rwa edp`. Tuned on the paper's instances."""

    rate: float = 2e-6  # of cumulative reinforcement, at the most sweeps
    sweep_range: tuple[int, int] = 100, 900
    size_sweeps: float = 1.5e10  # within that range, the sweeps are this over `Instance.size`
    plain_noise: float = 1e-3  # without reinforcement
    least_price: float = 1e-4  # added to each length, where the mean is 1
    reward: float = 4.0  # for a path, in lengths of the longest request
    large: float = 3e6  # past this size there are no bounds, and by default no search
    cut_gap: int = 4  # requests: odd cuts are sought only for a plan this near its bound
    rounds: int = 4  # by default
    rate_range: tuple[float, float] = 0.3, 1.5  # of a restart's rate, over the usual one
    reward_range: tuple[float, float] = 3, 6  # of a restart or a region
    regions: int = 4  # solved again in each round ...
    region_haste: int = 4  # ... at this many times the rate, in as much fewer sweeps
    region_range: tuple[float, float] = 0.2, 0.7  # the share of the paths that a region lifts
    region_lengths: tuple[float, float] = 1, 2  # random link lengths, which shape it
    work_per_size: int = 20  # of each round's auction ...
    least_work: float = 1e6  # ... over this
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
    single_layer: SingleLayerParams = SingleLayerParams()
