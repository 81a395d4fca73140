"""The links that run out in a plan that blocks."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from rwa.checking.rooms import boundary
from rwa.model import Certificate, Topology
from rwa.model.loads import peak_slots, slots_on_offer
from rwa.model.plan import BoundKind, FailureWeights, HeldWeights, is_heavy
from rwa.studies.aftermath import on_links_left
from rwa.studies.growth import Trial

TIGHTEST = 6  # links that are named where there is no proof, and none is full


@dataclass(frozen=True)
class Bottleneck:
    """A link that runs out."""

    link: str
    used: int  # in simplex, in the busier direction; with restoration, after the worst failure
    slots: int  # fibres times the wavelengths, or the slots, on offer
    proved: bool  # it is one of the links that the proof of blocking rests on

    @property
    def is_full(self) -> bool:
        return 0 < self.slots == self.used


def ranked_links(topology: Topology, witness: Trial) -> list[Bottleneck]:
    """Rank the links that have a capacity by their weight in the proof, and then by their fill."""
    used = peak_slots(topology, witness.plan)
    certificate = witness.plan.certificate or Certificate()
    weights = _proof_weights(topology, certificate)
    proved = set()
    has_proof = witness.point.blocked_bound and _has_blocking_weights(certificate)
    if has_proof or witness.point.verdict == "impossible":
        heaviest = max(weights.values(), default=0)
        proved = {name for name, weight in weights.items() if is_heavy(weight, heaviest)}
    links = [
        Bottleneck(link.id, used[link.id], slots_on_offer(link) or 0, link.id in proved)
        for link in topology.links
        if link.capacity is not None
    ]

    def rank(entry: Bottleneck) -> tuple[int, float]:
        fill = entry.used / entry.slots if entry.slots else 0
        return -weights[entry.link], -fill

    return sorted(links, key=rank)


def _has_blocking_weights(certificate: Certificate) -> bool:
    return any(proof.weights or proof.cuts for proof in _proofs(certificate, "blocking"))


def _proofs(certificate: Certificate, kind: BoundKind) -> Sequence[HeldWeights | FailureWeights]:
    """The weights for a bound: those after failures if there are any, since they prove more."""
    after_failures = [entry for entry in certificate.failures if entry.proves == kind]
    if after_failures:
        return after_failures
    if kind == "blocking":
        return [HeldWeights(None, certificate.blocking_weights, certificate.blocking_cuts)]
    return [HeldWeights(None, certificate.weights, certificate.cuts)]


def _proof_weights(topology: Topology, certificate: Certificate) -> Counter[str]:
    """Add up each link's own weight and those of the odd cuts that it crosses.

    The weights are those that prove blocking if there are any, and else those of the lower bound.
    """
    weights = Counter[str]()
    kind: BoundKind = "blocking" if _has_blocking_weights(certificate) else "spectrum"
    for proof in _proofs(certificate, kind):
        if isinstance(proof, FailureWeights):
            proof = on_links_left(topology, proof)
        for entry in proof.weights:
            weights[entry.link] += entry.weight
        for cut in proof.cuts:
            for link in boundary(topology, cut):
                weights[link.id] += cut.weight
    return weights


def bottlenecks(topology: Topology, witness: Trial) -> tuple[Bottleneck, ...]:
    """Return the links of the proof of blocking, or else the full ones, or else the tightest."""
    links = ranked_links(topology, witness)
    proved = [link for link in links if link.proved]
    full = [link for link in links if link.is_full]
    return tuple(proved or full or links[:TIGHTEST])
