"""One layer: edge-disjoint paths by min-sum message passing, its decoder and the greedy fill."""
