"""The form in which a scenario's inputs are typed."""
