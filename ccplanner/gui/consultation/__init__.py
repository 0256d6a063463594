"""The open study: its history of edits, its scenarios, its file, and the thread that works on it."""
