"""What the reasons and claims of a feasible plan are judged by, with and without grooming."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from rwa.checking.graph import Graph
from rwa.checking.grooming.clients import OpenClients
from rwa.checking.grooming.lit import LitNetwork
from rwa.checking.grooming.proof import TrunkProof
from rwa.checking.grooming.reasons import ClientExaminer
from rwa.checking.grooming.site_prices import site_price_faults
from rwa.checking.lit_service import LitService
from rwa.checking.modes import ModeRules
from rwa.checking.open_requests import OpenRequests
from rwa.checking.proof import Proof
from rwa.checking.reasons import Examiner, Reasons, unit_examiner
from rwa.checking.restoration.bounds import Failures, ProblemAfterFailure
from rwa.checking.restoration.routes import RoutesAfterFailures
from rwa.checking.unit_proof import UnitProof
from rwa.checking.weights import certificate_faults
from rwa.model import Certificate, Demands, Lightpath, Plan
from rwa.model.moves import kept_in_fresh_plan
from rwa.model.plan import Service


class Evidence(ABC):
    """What is lit is given where the moves leave it, and the reasons are judged by that."""

    def __init__(
        self,
        graph: Graph,
        demands: Demands,
        plan: Plan,
        mode_rules: ModeRules | None,
        examiner: Examiner,
    ) -> None:
        self._graph = graph
        self._demands = demands
        self._plan = plan
        self._mode_rules = mode_rules
        self._certificate = plan.certificate or Certificate()
        self.examiner = examiner
        self.routes = RoutesAfterFailures(graph, demands, plan, mode_rules)

    @cached_property
    def reasons(self) -> Reasons:
        return self.examiner.examine_all(self._demands, self._plan)

    def faults(self) -> Iterator[str]:
        yield from self.reasons.faults
        yield from self.routes.faults()
        equipped = self._mode_rules is not None
        yield from certificate_faults(self._graph.topology, self._plan, equipped)

    def proof(self, trusting: bool = True, nothing_lit: bool = False) -> Proof:
        """Where lit lightpaths were free to move, the proof is for a fresh plan."""
        around: Sequence[Lightpath] | None = None
        if nothing_lit:
            around = ()
        elif self._plan.may_move:
            around = kept_in_fresh_plan(self._plan, self._demands)
        proof, failures = self._working_proof(around, trusting)
        for entry in self._certificate.failures:
            if entry.proves != "cost":
                after = self._proof_after(failures.network_after(entry), trusting, proof.needed)
                proof.after_failures[entry.proves].append(after)
        return proof

    def _failures(self, lit: Sequence[Lightpath], left_out: Iterable[str] = ()) -> Failures:
        return Failures(
            self._graph, self._demands, self._plan, lit, self._mode_rules, self.routes, left_out
        )

    @abstractmethod
    def _working_proof(
        self, around: Sequence[Lightpath] | None, trusting: bool
    ) -> tuple[Proof, Failures]:
        """For plans that are made `around` just these lightpaths; with None, around all that is."""

    @abstractmethod
    def _proof_after(
        self, failed: ProblemAfterFailure, trusting: bool, needed: list[Lightpath]
    ) -> Proof:
        """For the problem that a failure leaves."""


class UnitEvidence(Evidence):
    """For a plan in which each demand has lightpaths of its own."""

    def __init__(
        self,
        graph: Graph,
        demands: Demands,
        plan: Plan,
        lit: Sequence[Lightpath] | None,
        mode_rules: ModeRules | None,
    ) -> None:
        self._service = LitService(graph, demands, plan, lit, mode_rules)
        examiner = unit_examiner(graph, demands, plan, self._service, mode_rules)
        super().__init__(graph, demands, plan, mode_rules, examiner)

    def faults(self) -> Iterator[str]:
        yield from self._service.faults()
        yield from super().faults()

    def _working_proof(
        self, around: Sequence[Lightpath] | None, trusting: bool
    ) -> tuple[Proof, Failures]:
        service = self._service
        if around is not None:
            service = LitService(self._graph, self._demands, self._plan, around, self._mode_rules)
        open_requests = OpenRequests(self._demands, self._plan, service, self.reasons, trusting)
        proof = UnitProof(self._graph, self._plan, open_requests, self._mode_rules)
        failures = self._failures(open_requests.lit)
        for entry in self._certificate.failures:
            if entry.proves == "cost":
                proof.costs_after_failures.append(failures.least_cost(entry, open_requests))
        return proof, failures

    def _proof_after(
        self, failed: ProblemAfterFailure, trusting: bool, needed: list[Lightpath]
    ) -> Proof:
        nothing_lit = LitService(failed.graph, failed.demands, self._plan, (), self._mode_rules)
        open_requests = OpenRequests(
            failed.demands, self._plan, nothing_lit, self.reasons, trusting, failed.uncounted
        )
        open_requests.lit = failed.lit
        return UnitProof(failed.graph, failed.claims, open_requests, self._mode_rules, needed)


class TrunkEvidence(Evidence):
    """For a groomed plan."""

    _mode_rules: ModeRules

    def __init__(
        self,
        graph: Graph,
        demands: Demands,
        plan: Plan,
        lit: Sequence[Lightpath] | None,
        mode_rules: ModeRules,
        lit_services: Sequence[Service],
    ) -> None:
        self._lit = LitNetwork.before(plan, demands, lit, lit_services, mode_rules)
        examiner = ClientExaminer(graph, demands, plan, self._lit, mode_rules)
        super().__init__(graph, demands, plan, mode_rules, examiner)

    def faults(self) -> Iterator[str]:
        yield from super().faults()
        yield from site_price_faults(self._graph.topology, self._demands, self._certificate)

    def _working_proof(
        self, around: Sequence[Lightpath] | None, trusting: bool
    ) -> tuple[Proof, Failures]:
        lit = self._lit
        if around is not None:
            lit = LitNetwork(self._demands, around, (), self._mode_rules)
        clients = OpenClients(self._graph, self._demands, self._plan, lit, self.reasons, trusting)
        proof = TrunkProof(self._graph, self._plan, clients, self._mode_rules)
        # Lit clients may change trunks where new ones cannot, so their prices would not hold.
        switched = {service.demand for service in lit.services if len(service.trunks) > 1}
        return proof, self._failures(lit.lightpaths, switched)

    def _proof_after(
        self, failed: ProblemAfterFailure, trusting: bool, needed: list[Lightpath]
    ) -> Proof:
        lit = LitNetwork(failed.demands, failed.lit, (), self._mode_rules)
        clients = OpenClients(
            failed.graph, failed.demands, self._plan, lit, self.reasons, trusting, failed.uncounted
        )
        return TrunkProof(failed.graph, failed.claims, clients, self._mode_rules, needed)
