"""One document model, the wording, and a thin writer per format."""
