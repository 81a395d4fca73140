"""Many layers: prices, the layer loop, the bound and refinement."""
