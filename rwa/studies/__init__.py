"""Questions that take many plans: batches, capacity and failures; and generated inputs."""
