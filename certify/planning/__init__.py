"""From a definition to a plan: the cascade, and each stage's solution for each test."""
