"""An R script that draws a plan's study person by person and runs its analysis, so that a reviewer can check it."""
