"""Predicates called from Python."""
