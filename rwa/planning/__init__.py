"""From a problem to a checked plan. This is where the solver and the verifier meet."""
