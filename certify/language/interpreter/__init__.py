"""Runs a predicate's bytecode with all of its state in view, so that paths in the same state can join.

It does only what it can see all of. Anything else raises `Unseen`, and Python itself then runs every path.
"""
