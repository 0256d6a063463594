"""The workspace for earlier data."""
