"""Reads an earlier study's data from a file or the clipboard. `reading` is the way in."""
