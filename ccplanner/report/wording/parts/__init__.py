"""The words for each matching, exposure and analysis.

Each module has an abstract class, a subclass for each option, and a function that matches on the option's union. So
an option, or a phrase of one, that is left out is an error from mypy.
"""
