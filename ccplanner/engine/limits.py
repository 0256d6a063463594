"""The limits on sizes and effects that every part of the engine keeps to."""

MOST_CASES = 100_000_000
MOST_CHECKED_CASES = 10_000_000
MOST_CHECKED_CONTROLS = 1_000_000_000
MOST_CONTROLS_PER_CASE = 100
MOST_CONFOUNDERS = 8
# Counts by pattern are the quickest way for up to this many confounders.
MOST_PATTERNED = 6
MOST_STRATA = 100
LARGEST_ODDS_RATIO = 1e4
# A confounder's odds ratios are at most these: for a binary one, and per SD of a normal one.
STRONGEST_CONFOUNDER = 100
STRONGEST_PER_SD = 10
LARGEST_R2 = 0.95
# The least and the greatest share of people who can be exposed.
PREVALENCE = (1e-6, 0.999999)
# The least and the greatest power that can be asked for.
POWERS = (0.01, 0.9999)
MOST_SCENARIOS = 50
