"""Turns rows of cells into counts. `recognition` picks the reader for each shape of table."""
