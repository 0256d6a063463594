"""The ways to a true power: a model for each combination of parts, the table that picks one, and the searches."""
