"""What the designs are made of: tests, formulas, simulation and the 2×2 table."""
