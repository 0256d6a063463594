"""A result in, a chart out. Only `painter` imports matplotlib."""
