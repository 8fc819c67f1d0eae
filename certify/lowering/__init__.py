"""From the solutions of the stages to the program. All lowering ends here."""
