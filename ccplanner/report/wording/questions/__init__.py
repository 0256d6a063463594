"""The words for the answer to each question."""
