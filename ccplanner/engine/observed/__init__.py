"""Analysis of the counts that an earlier study observed."""
