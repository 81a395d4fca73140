"""A first solution: layers by message passing, and the greedy and first-fit baselines."""
