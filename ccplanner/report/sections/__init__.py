"""The sections that the window's tabs and the report share."""
