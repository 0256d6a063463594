"""The typed parts of a study: its matching, exposure and analysis, and the values that go with them."""
