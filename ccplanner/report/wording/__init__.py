"""The words: whole sentences, the same in the window, on the command line and in reports."""
