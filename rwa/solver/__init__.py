"""The solver. `solve` runs its stages, and each folder is one of them or what they stand on."""
