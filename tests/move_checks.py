"""Checks of `hunting` for pinned lightpaths and moves. They hold for problems of any size."""

from dataclasses import replace

from exact_moves import MoveRules, name_of, places_of, replay_faults
from exact_program import with_true_totals
from mixed_problems import ROUTES_TRIED, pins
from random_problems import placed
from restored_problems import BLOCKED_AND_COST, achieved
from survival_features import keeps_apart, without_diversity

import rwa
from rwa.model import Move
from rwa.model.moves import kept_in_fresh_plan
from rwa.model.plan import Position

SCATTERING_MOVES = 12  # that make an inventory of a plan
FORGED_MOVES = 3  # in each forgery
FORGERIES = 4  # of each plan
PLACES_TRIED = 8  # for each move


def pins_are_kept(trial):
    lit = [one for one in trial.plan.lightpaths if one.existing] + list(trial.plan.unlisted)
    if places_of(lit) != places_of(trial.problem.lit):
        yield "the plan has other lit lightpaths or pins than the inventory"
    if any(one.pinned for one in trial.plan.lightpaths if not one.existing):
        yield "a new lightpath is pinned"


def defragmenting(trial):
    problem = _lit_problem(trial)
    if not problem.lit:
        return
    options = {name: problem.options[name] for name in problem.options.keys() & {"grooming"}}
    options["max_moves"] = trial.pick.choice([None, None, 1, 3])
    plan = rwa.defragment(problem.topology, problem.demands, **problem.files, **options)
    trial.tally["defragmented with moves"] += bool(plan.moves)
    yield from _faults_of_moved(trial, problem, plan)
    first_slots = {name_of(move): move.old.wavelength for move in reversed(plan.moves)}
    lit = [one for one in plan.lightpaths if one.existing]
    before = [replace(p, wavelength=first_slots.get(name_of(p), p.wavelength)) for p in lit]
    if plan.moves and _highest(lit) >= _highest(before):
        yield "the moves do not lower the highest wavelength"


def _highest(lightpaths):
    return max(one.spectrum[-1] for one in lightpaths)


def admitting(trial):
    """A few moves leave the plan better, or else there are none."""
    if not trial.plan.lightpaths:
        return
    keeps_inventory = trial.problem.lit and trial.pick.random() < 0.25
    problem = trial.problem if keeps_inventory else _crowded_out(trial)
    options = problem.options | {"max_moves": trial.pick.randint(1, 4)}
    plan = replace(problem, options=options).plan()
    trial.tally["admitted with moves"] += bool(plan.moves)
    yield from _faults_of_moved(trial, problem, plan)
    with_moves = achieved(problem, plan, BLOCKED_AND_COST)
    with_none = achieved(problem, problem.plan(), BLOCKED_AND_COST)
    if with_moves > with_none:
        yield f"the plan with moves has {with_moves}, and that with none {with_none}"
    elif plan.moves and with_moves == with_none:
        yield "the moves gain nothing"


def _crowded_out(trial):
    """The plan is lit but for one demand, and then scattered over no more than its own spectrum."""
    problem, plan = trial.problem, trial.plan
    top = _highest(plan.lightpaths + plan.unlisted)
    links = (replace(k, capacity=min(k.capacity or top, top)) for k in problem.topology.links)
    problem = replace(problem, topology=replace(problem.topology, links=tuple(links)))
    late = trial.pick.choice(plan.services or plan.lightpaths).demand
    services = tuple(one for one in plan.services if one.demand != late)
    ridden = {name for one in services + plan.unlisted_services for name in one.trunks}
    lit = (p for p in plan.lightpaths if (p.trunk in ridden if p.trunk else p.demand != late))
    plan = replace(plan, lightpaths=tuple(lit), services=services, restoration=())
    problem, _ = _moved_into_place(problem, plan, trial.pick, SCATTERING_MOVES)
    return _with_sound_diversity(problem)


def _faults_of_moved(trial, problem, plan):
    yield from rwa.verify(problem.topology, problem.demands, plan, **problem.files)
    yield from rwa.verify(problem.topology, problem.demands, plan, equipment=problem.equipment)
    yield from replay_faults(problem, plan)
    if problem.tiny:
        refuted = false_fresh_claims(trial, problem, plan)
        yield from (f"false {key} for a fresh plan" for key in sorted(refuted))


def false_fresh_claims(trial, problem, plan):
    """The keys of the summary that some fresh plan of a tiny problem refutes."""
    return _fresh_referee(trial, problem, plan).false_claims(plan) - {"reason"}


def _fresh_referee(trial, problem, plan):
    kept = tuple(kept_in_fresh_plan(plan, problem.demands))
    options = problem.options | ({"grooming": True} if plan.groomed else {})
    return trial.about(replace(problem, lit=kept, services=(), options=options)).referee


def forged_fresh_claims(trial):
    """A plan that was free to move what is lit passes with no claim that a fresh one refutes."""
    problem = trial.problem
    if not (problem.tiny and problem.lit):
        return
    plan = with_true_totals(trial.plan, problem.demands, problem.equipped.equipment)
    plan = replace(plan, settings=replace(plan.settings, max_moves=1))
    yield from rwa.verify(problem.topology, problem.demands, plan, **problem.files)
    referee = _fresh_referee(trial, problem, plan)
    lies = dict(referee.least_lies)
    if "optimal" in referee.false_claims(_claiming(plan, optimal=True)):
        lies["optimal"] = {"optimal": True}
    for key, claims in lies.items():
        trial.tally[f"false claims of {key}"] += 1
        lying = _claiming(plan, **claims)
        if not rwa.verify(problem.topology, problem.demands, lying, **problem.files):
            yield f"verify accepts a false {key} for a fresh plan"


def _claiming(plan, **claims):
    return replace(plan, summary=replace(plan.summary, **claims))


def _lit_problem(trial):
    """The problem with its own inventory, or else with its plan lit and then scattered."""
    if trial.problem.lit and trial.pick.random() < 0.5:
        return trial.problem
    problem, _ = _moved_into_place(trial.problem, trial.plan, trial.pick, SCATTERING_MOVES)
    return _with_sound_diversity(
        pins(problem, trial.pick) if trial.pick.random() < 0.2 else problem
    )


def _with_sound_diversity(problem):
    """Paths that were set aside may be in service once they are lit, and not keep apart."""
    return problem if keeps_apart(problem) else without_diversity(problem)


def forged_moves(trial):
    """The verifier accepts just those moves that the independent replay does."""
    given = trial.problem, trial.plan, trial.pick
    problem, plan = _moved_into_place(*given, moves=0)
    if not plan.lightpaths or rwa.verify(problem.topology, problem.demands, plan, **problem.files):
        return  # once all of it is lit, other units may be the ones in service
    for _ in range(FORGERIES):
        problem, plan = _moved_into_place(*given, FORGED_MOVES, careless_share=0.3)
        if plan.moves and trial.pick.random() < 0.4:
            edit = trial.pick.choice([_swap_moves, _drop_move, _repeat_move])
            plan = replace(plan, moves=tuple(edit(list(plan.moves), trial.pick)))
        faults = rwa.verify(problem.topology, problem.demands, plan, **problem.files)
        truth = replay_faults(problem, plan)
        trial.tally["invalid forged moves" if truth else "valid forged moves"] += 1
        if truth and not faults:
            yield f"verify accepts a plan in which {truth[0]}"
        elif faults and not truth:
            yield f"verify refuses sound moves: {faults[0]}"


def _swap_moves(moves, pick):
    pick.shuffle(moves)
    return moves


def _drop_move(moves, pick):
    moves.pop(pick.randrange(len(moves)))
    return moves


def _repeat_move(moves, pick):
    return [*moves, pick.choice(moves)]


def _moved_into_place(problem, plan, pick, moves, careless_share=0):
    """A problem with an inventory, and random moves from there to the plan, all of it lit.

    The moves are drawn backwards, since the reverse of a sound move is sound too. A careless one
    keeps only to real routes.
    """
    plan = _all_lit(problem, plan)
    rules = MoveRules(problem, plan.services)
    listed = list(plan.lightpaths)
    backwards = []
    for _ in range(moves if listed else 0):
        index = pick.randrange(len(listed))
        later = listed[index]
        is_careless = pick.random() < careless_share
        for _ in range(PLACES_TRIED):
            earlier = _elsewhere(rules, later, pick)
            changed = [*listed[:index], earlier, *listed[index + 1 :]]
            if is_careless or _is_sound(rules, changed, plan.unlisted, earlier, later):
                backwards.append(Move(*name_of(later), _position(later), _position(earlier)))
                listed = changed
                break
    lit = problem.once_lit(replace(plan, lightpaths=tuple(listed)))
    lit = replace(lit, turned=problem.turned and not plan.groomed)
    return lit, replace(plan, moves=tuple(reversed(backwards)))


def _all_lit(problem, plan):
    lightpaths = tuple(replace(one, existing=True) for one in plan.lightpaths)
    services = tuple(replace(one, existing=True) for one in plan.services)
    plan = replace(plan, lightpaths=lightpaths, services=services)
    return with_true_totals(plan, problem.demands, problem.equipped.equipment)


def _elsewhere(rules, one, pick):
    nodes, links = pick.choice(rules.routes(one.path[0], one.path[-1])[:ROUTES_TRIED])
    if pick.random() < 0.5:
        one = replace(one, path=nodes, links=tuple(link.id for link in links))
    moved = replace(placed(rules.topology, one, pick), km=None, margin_db=None)
    return moved if one.fibres else replace(moved, fibres=())


def _is_sound(rules, listed, unlisted, moved, old):
    if moved.pinned or not rules.is_listed(moved):
        return False
    return rules.fit([*listed, *unlisted, old]) and not rules.broken_rule(listed, moved)


def _position(one):
    return Position(one.wavelength, one.path, one.links, one.fibres)
