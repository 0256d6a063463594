"""Exact power of the tests of a 2×2 table, and searches over it."""
