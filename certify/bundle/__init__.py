"""Bundles: building, proving, storing, reading and checking them."""
