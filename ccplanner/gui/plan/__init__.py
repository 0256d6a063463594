"""The planning workspace: the answer, its tabs, and the report."""
