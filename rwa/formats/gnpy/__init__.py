"""Reading GNPy's networks, services and workbooks, and writing path requests for it."""
