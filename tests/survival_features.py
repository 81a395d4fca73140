"""Features of `mixed_problems` that bring restoration and diversity. They follow what is lit."""

from dataclasses import replace

from exact_failures import broken_pairs

KINDS = "link", "link", "srlg", "node"
MOST_IN_TINY_GROOMED = 2  # restorable demands; the exact solver tries each set of them on a trunk


def _with_changed(problem, changed):
    by_id = {demand.id: demand for demand in changed}
    demands = tuple(by_id.get(demand.id, demand) for demand in problem.demands.demands)
    return replace(problem, demands=replace(problem.demands, demands=demands))


def restoration(problem, pick):
    """At least one unprotected demand gets it, and often all do."""
    unprotected = [demand for demand in problem.demands.demands if demand.protection == "none"]
    count = pick.choice([len(unprotected), pick.randint(1, len(problem.demands.demands))])
    if problem.groomed and problem.tiny:
        count = min(count, MOST_IN_TINY_GROOMED)
    chosen = pick.sample(unprotected, min(count, len(unprotected)))
    return _with_changed(problem, [replace(d, restoration=pick.choice(KINDS)) for d in chosen])


def diversity(problem, pick):
    """Some pairs, among those whose lit paths keep apart."""
    for _ in range(pick.randint(1, len(problem.demands.demands) // 2 + 1)):
        if len(problem.demands.demands) < 2:
            break
        one, other = pick.sample(problem.demands.demands, 2)
        partners = tuple(dict.fromkeys((*one.diverse_from, other.id)))
        asking = replace(one, diverse_from=partners, diversity=pick.choice(KINDS))
        changed = _with_changed(problem, [asking])
        if keeps_apart(changed):
            problem = changed
    return problem


def keeps_apart(problem):
    """Whether all that is lit does."""
    return not broken_pairs(problem.topology, problem.demands, problem.lit, problem.services)


def without_diversity(problem):
    return _with_changed(problem, [replace(d, diverse_from=()) for d in problem.demands.demands])


def without_survival(problem):
    plain = (replace(d, restoration="none", diverse_from=()) for d in problem.demands.demands)
    return _with_changed(problem, plain)
