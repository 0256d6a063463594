"""Answers a spec's question, checks the answer against true power, and finds what must be said of it."""
