"""What the reasons and claims of a feasible plan are judged by, with and without grooming."""

from collections.abc import Iterator, Sequence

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
from rwa.checking.reasons import examine_reasons
from rwa.checking.restoration.bounds import Failures, ProblemAfterFailure
from rwa.checking.restoration.routes import RoutesAfterFailures
from rwa.checking.unit_proof import UnitProof
from rwa.checking.weights import certificate_faults
from rwa.model import Certificate, Demands, Lightpath, Plan
from rwa.model.plan import Service


class UnitEvidence:
    """For a plan in which each demand has lightpaths of its own."""

    def __init__(
        self,
        graph: Graph,
        demands: Demands,
        plan: Plan,
        lit: Sequence[Lightpath] | None,
        mode_rules: ModeRules | None,
    ) -> None:
        self._graph = graph
        self._demands = demands
        self._plan = plan
        self._mode_rules = mode_rules
        self._service = LitService(graph, demands, plan, lit, mode_rules)
        self.reasons = examine_reasons(graph, demands, plan, self._service, mode_rules)
        self.routes = RoutesAfterFailures(graph, demands, plan, mode_rules)

    def faults(self) -> Iterator[str]:
        yield from self._service.faults()
        yield from self.reasons.faults
        yield from self.routes.faults()
        equipped = self._mode_rules is not None
        yield from certificate_faults(self._graph.topology, self._plan, equipped)

    def proof(self, trusting: bool = True, nothing_lit: bool = False) -> Proof:
        service = self._service
        if nothing_lit:
            service = LitService(self._graph, self._demands, self._plan, (), self._mode_rules)
        open_requests = OpenRequests(self._demands, self._plan, service, self.reasons, trusting)
        proof = UnitProof(self._graph, self._plan, open_requests, self._mode_rules)
        failures = Failures(
            self._graph, self._demands, self._plan, open_requests.lit, self._mode_rules, self.routes
        )
        for entry in (self._plan.certificate or Certificate()).failures:
            if entry.proves == "cost":
                proof.costs_after_failures.append(failures.least_cost(entry, open_requests))
            else:
                after = self._proof_after(failures.network_after(entry), trusting, proof.needed)
                proof.after_failures[entry.proves].append(after)
        return proof

    def _proof_after(
        self, failed: ProblemAfterFailure, trusting: bool, needed: list[Lightpath]
    ) -> Proof:
        nothing_lit = LitService(failed.graph, failed.demands, self._plan, (), self._mode_rules)
        open_requests = OpenRequests(
            failed.demands, self._plan, nothing_lit, self.reasons, trusting, failed.uncounted
        )
        open_requests.lit = failed.lit
        return UnitProof(failed.graph, failed.claims, open_requests, self._mode_rules, needed)


class TrunkEvidence:
    """For a groomed plan."""

    def __init__(
        self,
        graph: Graph,
        demands: Demands,
        plan: Plan,
        lit: Sequence[Lightpath] | None,
        mode_rules: ModeRules,
        lit_services: Sequence[Service],
    ) -> None:
        self._graph = graph
        self._demands = demands
        self._plan = plan
        self._mode_rules = mode_rules
        self._lit = LitNetwork.before(plan, demands, lit, lit_services, mode_rules)
        examiner = ClientExaminer(graph, demands, plan, self._lit, mode_rules)
        self.reasons = examiner.examine_all(demands, plan)
        self.routes = RoutesAfterFailures(graph, demands, plan, mode_rules)

    def faults(self) -> Iterator[str]:
        topology = self._graph.topology
        yield from self.reasons.faults
        yield from self.routes.faults()
        yield from certificate_faults(topology, self._plan, equipped=True)
        certificate = self._plan.certificate or Certificate()
        yield from site_price_faults(topology, self._demands, certificate)

    def proof(self, trusting: bool = True, nothing_lit: bool = False) -> Proof:
        lit = LitNetwork(self._demands, (), (), self._mode_rules) if nothing_lit else self._lit
        clients = OpenClients(self._graph, self._demands, self._plan, lit, self.reasons, trusting)
        proof = TrunkProof(self._graph, self._plan, clients, self._mode_rules)
        # Lit clients may change trunks where new ones cannot, so their prices would not hold.
        switched = {service.demand for service in lit.services if len(service.trunks) > 1}
        failures = Failures(
            self._graph,
            self._demands,
            self._plan,
            lit.lightpaths,
            self._mode_rules,
            self.routes,
            switched,
        )
        for entry in (self._plan.certificate or Certificate()).failures:
            if entry.proves != "cost":
                after = self._proof_after(failures.network_after(entry), trusting, proof.needed)
                proof.after_failures[entry.proves].append(after)
        return proof

    def _proof_after(
        self, failed: ProblemAfterFailure, trusting: bool, needed: list[Lightpath]
    ) -> Proof:
        lit = LitNetwork(failed.demands, failed.lit, (), self._mode_rules)
        clients = OpenClients(
            failed.graph, failed.demands, self._plan, lit, self.reasons, trusting, failed.uncounted
        )
        return TrunkProof(failed.graph, failed.claims, clients, self._mode_rules, needed)
