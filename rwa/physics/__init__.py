"""How far each mode reaches: by the figures of the links, or as GNPy works it out."""
