"""A compiler for exact geometric predicates."""
