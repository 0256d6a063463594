"""A solution in, a chart out. Only `painter` imports matplotlib."""
