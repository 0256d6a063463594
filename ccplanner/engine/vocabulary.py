"""The words in which a study speaks of its exposure."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Vocabulary:
    """The program's sentences take these words by placeholder, so users' own text is never rewritten."""

    exposure: str = "exposure"
    exposed: str = "exposed"
    unexposed: str = "unexposed"
    # The share of people who are exposed.
    prevalence: str = "exposure"
    # One of the several things that a study might test.
    factor: str = "exposure"

    def fill(self, template: str, **figures: str) -> str:
        """Returns one of the program's own phrases, such as `{exposed} cases`, with its placeholders filled."""
        return template.format(**vars(self), **figures)


OF_EXPOSURE = Vocabulary()
OF_VACCINATION = Vocabulary("vaccination", "vaccinated", "unvaccinated", "coverage", "vaccine")
