"""The one model of any study, person by person: a population, a weighted sample of it, a formula and a simulation."""
