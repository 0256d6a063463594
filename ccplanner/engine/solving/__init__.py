"""Methods, questions, the answer, and what must be said of it."""
