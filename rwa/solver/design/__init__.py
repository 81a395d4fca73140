"""With equipment: splitting demands into units, and choosing their modes and regenerators."""
