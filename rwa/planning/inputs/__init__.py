"""From the model to the solver's terms: tasks, rules, free wavelengths and first routes."""
