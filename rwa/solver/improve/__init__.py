"""A better solution: serving more, compacting and shortening, by ejection search."""
