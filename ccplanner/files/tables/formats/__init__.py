"""Turns the bytes of a file into rows of cells. `detection` picks the reader for each format."""
