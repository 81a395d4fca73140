"""From the model to arrays, and back to a `Plan`."""
