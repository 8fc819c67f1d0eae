"""The expression graph of a predicate, and algebra on it."""
