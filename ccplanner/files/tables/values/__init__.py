"""Says what a cell or a column means: a word, a number, a code for a group, or a measurement."""
