"""One file for each stage, from a test to its code and claims."""
