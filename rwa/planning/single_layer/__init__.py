"""`rwa edp`: one wavelength, solved as well as it can be."""
