"""How each kind of problem spends its effort: what is constructed first, and how it is refined."""
