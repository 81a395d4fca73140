"""Plans as JSON and as tables, and inventories of lit lightpaths."""
