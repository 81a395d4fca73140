"""GNPy's networks, services and workbooks in; path requests out."""
