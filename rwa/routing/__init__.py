"""One route, or one pair of routes: the graph as arrays, the rules, and the searches."""
