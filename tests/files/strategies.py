from hypothesis import strategies as st


def values(described):
    """Any value that the input allows."""
    if described.kind == "choice":
        return st.sampled_from(list(described.choices))
    return (st.integers if described.kind == "count" else st.floats)(*described.limits)
