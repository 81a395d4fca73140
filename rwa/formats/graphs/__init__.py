"""General graph formats, which all go through `graph.Graph`."""
