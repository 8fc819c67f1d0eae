"""Rows of coordinates, read from files as people save them."""
