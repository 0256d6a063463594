"""The power of a planned study when exposure and odds ratio are known only within ranges."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.special import expit, logit

from ccplanner.engine import progress
from ccplanner.engine.arrays import Array
from ccplanner.engine.errors import InputError, TooLarge, blamed_on
from ccplanner.engine.inference.simulation import Effort
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.parts.effects import OddsRatio
from ccplanner.engine.parts.exposures import Share
from ccplanner.engine.parts.measurement import Quantity
from ccplanner.engine.power.methods import Method
from ccplanner.engine.power.true_power import Simulated
from ccplanner.engine.questions.power import Power
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.spec import Spec
from ccplanner.engine.study import WhatIf
from ccplanner.engine.true_terms import converted
from ccplanner.engine.whatif.values import AS_MEASURED, around, read_ends

_NODES = 24
# A simulation's own error is larger than that of so few nodes.
_SIMULATED_NODES = 6
# This share of a simulation's studies, at every node, is enough to pick out the few that may be the worst.
_LEAST_SHARE = 0.025
_WORST_CANDIDATES = 4
# This many measured odds ratios are solved back to true ones, and those between are read off a line.
_KNOTS = 13

Ends = tuple[float, float]


@dataclass(frozen=True)
class Summary:
    average: float
    worst: float
    worst_exposure: float | None
    worst_odds_ratio: float


@dataclass(frozen=True, eq=False)
class Assurance:
    """`claimed` is by the nearest formula, and `true` by the test (None past the limit of the check).

    `curves` has the power at `odds_ratios`, for the lowest, the planned and the highest exposure.
    """

    spec: Spec
    exposure_range: Ends | None
    odds_ratio_range: Ends
    claimed: Summary
    true: Summary | None
    odds_ratios: Array
    curves: Mapping[float | None, Array]


def measured_range(solution: Solution, settings: WhatIf) -> Ends | None:
    """Returns the plausible odds ratios, if they were typed as measured by an imperfect measure."""
    spec = solution.spec
    text = settings.odds_ratio_range.strip()
    measured = text.endswith(AS_MEASURED) or Quantity.ODDS_RATIO in spec.as_measured
    if not (text and measured and spec.misclassification.present and spec.scale.is_odds_ratio):
        return None
    with blamed_on("odds_ratio_range"):
        return read_ends(INPUTS["odds_ratio"], text.removesuffix(AS_MEASURED))


def _taking_as_measured(stated: Spec, quantity: Quantity) -> Spec:
    return replace(stated, terms=replace(stated.terms, measured=stated.terms.measured | {quantity}))


def _true_odds_ratios(solution: Solution, measured: Iterable[float]) -> list[float]:
    stated = _taking_as_measured(solution.spec.as_stated, Quantity.ODDS_RATIO)
    questions = (
        Power(OddsRatio(float(value)), solution.answer.cases, stated.question.allocation) for value in measured
    )
    with _at_an_end("odds_ratio_range"):
        return [converted(stated.asking(question)).theta for question in questions]


@contextmanager
def _at_an_end(setting: str) -> Iterator[None]:
    """Blames a fault at one end of a range on the range, and not on the plan."""
    try:
        yield
    except InputError as fault:
        cause = fault.message.partition(". ")[0].rstrip(".")
        raise InputError(setting, f"Narrow the plausible range, one end of which is impossible. {cause}.") from None


def _beside(own: float, near: Sequence[float]) -> Ends:
    at = near.index(own)
    return near[max(at - 1, 0)], near[min(at + 1, len(near) - 1)]


def _plausible_shares(solution: Solution, share: Share, text: str) -> Ends:
    described = INPUTS[share.kind.input]
    if not text:
        return _beside(share.value, around(described, share.value))
    with blamed_on("exposure_range"):
        ends = read_ends(described, text.removesuffix(AS_MEASURED))
    stated = solution.spec.as_stated
    if text.endswith(AS_MEASURED):
        stated = _taking_as_measured(stated, Quantity.EXPOSURE)
    with _at_an_end("exposure_range"):
        low, high = ((converted(stated.with_share(end)).share or share).value for end in ends)
    return low, high


def _plausible_odds_ratios(solution: Solution, settings: WhatIf, setting: str) -> Iterable[float]:
    if measured := measured_range(solution, settings):
        return _true_odds_ratios(solution, measured)
    spec, scale = solution.fixed, solution.fixed.scale
    described = INPUTS[scale.input]
    if text := getattr(settings, setting).strip():
        with blamed_on(setting):
            return map(scale.odds_ratio, read_ends(described, text.removesuffix(AS_MEASURED)))
    own = Entries.of(spec).value(scale.input)
    furthest = spec.exposure.largest_log_odds_ratio
    near = around(described, own, spec.test.null)
    near = tuple(value for value in near if value == own or abs(math.log(scale.odds_ratio(value))) <= furthest)
    return map(scale.odds_ratio, _beside(own, near))


def plausible_ranges(solution: Solution, settings: WhatIf) -> tuple[Ends | None, Ends]:
    """Returns the ranges of exposure, if it is one number, and of the odds ratio: as typed, or close around the plan's.

    A range is typed in the same terms as its input, unless it is marked as measured, and comes back in true ones.
    """
    spec = solution.fixed
    setting = "odds_ratio_range" if spec.scale.is_odds_ratio else "effect_range"
    exposures = _plausible_shares(solution, spec.share, settings.exposure_range.strip()) if spec.share else None
    low, high = sorted(_plausible_odds_ratios(solution, settings, setting))
    with blamed_on(setting):
        for exposure, odds_ratio in product(exposures or [None], (low, high)):
            spec.toward(spec.theta).with_share(exposure).with_effect(OddsRatio(odds_ratio)).validated()
    return exposures, (low, high)


def assurance(solution: Solution, settings: WhatIf) -> Assurance:
    """Log odds of exposure and log odds ratio are taken as uniform over their ranges, and independent."""
    spec, study = solution.fixed, solution.answer
    exposures, odds_ratios = plausible_ranges(solution, settings)
    low, high = map(math.log, odds_ratios)
    # The average is over the range as it was given. A measured one is far from uniform in true values.
    given = true_logs = np.array([low, high])
    if measured := measured_range(solution, settings):
        given = np.union1d(np.log(np.geomspace(measured[0], measured[1], _KNOTS)), [0] if low < 0 < high else [])
        true_logs = np.log(_true_odds_ratios(solution, np.exp(given)))

    def powers(method_for: Callable[[Spec], Method], shares: Sequence[float | None], thetas: Array) -> Array:
        rows: list[Array] = []
        for share in shares:
            method = method_for(spec.with_share(share)).toward(study.odds_ratio)
            with progress.step("Averaging power over the ranges", len(rows) / len(shares)):
                rows.append(method.power(study.cases, study.controls, thetas))
        return np.array(rows)

    def summary(method_for: Callable[[Spec], Method], nodes: int) -> Summary:
        # Power has a trough at no effect, which one smooth rule would step over.
        places, along = _quadrature([given[0], 0, given[-1]] if low < 0 < high else [given[0], given[-1]], nodes)
        logs = np.interp(places, given, true_logs)
        logits, across = _quadrature(list(logit(exposures)), nodes) if exposures else (None, np.ones(1))
        shares: list[float | None] = [None] if logits is None else expit(logits).tolist()
        if isinstance(method_for(spec), Simulated):
            return _simulated(solution, shares, np.exp(logs), np.outer(across, along))
        found = powers(method_for, shares, np.exp(logs))
        row, column = np.unravel_index(found.argmin(), found.shape)
        return Summary(float(across @ found @ along), float(found.min()), shares[row], math.exp(logs[column]))

    try:
        true = summary(Spec.by_test, _NODES if spec.model.quick_check else _SIMULATED_NODES)
    except TooLarge:
        true = None
    thetas = np.exp(np.linspace(low, high, 80))
    drawn: list[float | None] = [*sorted({spec.share.value, *exposures})] if exposures and spec.share else [None]
    curves = dict(
        zip(drawn, powers(lambda there: replace(solution.curve_method, model=there.model), drawn, thetas), strict=True)
    )
    return Assurance(spec, exposures, odds_ratios, summary(_nearest_formula, _NODES), true, thetas, curves)


def _simulated(solution: Solution, shares: Sequence[float | None], thetas: Array, weights: Array) -> Summary:
    """One simulation's studies are shared out by weight, which leaves the average as precise as any one power.

    The nodes that may be the worst, by those studies or by the formula, are then simulated in full.
    """
    task, study = "Averaging power over the ranges", solution.answer
    sizes = study.cases, study.controls
    methods = [solution.fixed.with_share(share).by_test().toward(study.odds_ratio) for share in shares]
    nodes = list(product(range(len(shares)), thetas.tolist()))

    def in_full(node: int, done: float) -> float:
        row, theta = nodes[node]
        with progress.step(task, done):
            return float(methods[row].power(*sizes, theta))

    claimed_worst = int(np.argmin([method.nearest_formula.power(*sizes, thetas) for method in methods]))
    # This comes first, since it refuses a study that is too large.
    full = {claimed_worst: in_full(claimed_worst, 0)}
    rough = np.empty(len(nodes))
    fewest = math.ceil(_LEAST_SHARE * solution.replicates)
    for node, (row, theta) in enumerate(nodes):
        method, replicates = methods[row], max(math.ceil(solution.replicates * weights.flat[node]), fewest)
        assert isinstance(method, Simulated)
        with progress.step(task, 0.8 * node / len(nodes)):
            rough[node] = method.rough_power(*sizes, theta, Effort(replicates, stream=node + 1))
    for node in rough.argsort(kind="stable")[:_WORST_CANDIDATES].tolist():
        full[node] = in_full(node, 0.9)
    worst = min(full, key=full.__getitem__)
    row, theta = nodes[worst]
    # Where power hardly varies, chance alone could put the average under the worst.
    return Summary(max(float(weights.ravel() @ rough), full[worst]), full[worst], shares[row], theta)


def _nearest_formula(spec: Spec) -> Method:
    return spec.nearest_formula


def _quadrature(edges: list[float], count: int) -> tuple[Array, Array]:
    """Returns Gauss-Legendre nodes and weights. The edges, where the worst case mostly lies, are added at weight 0."""
    if edges[0] == edges[-1]:
        return np.array(edges[:1]), np.ones(1)
    nodes, weights = np.polynomial.legendre.leggauss(count)
    starts, widths = np.array(edges[:-1])[:, None], np.diff(edges)[:, None]
    places = starts + widths * (np.r_[-1, nodes, 1] + 1) / 2
    return places.ravel(), (widths * np.r_[0, weights, 0]).ravel() / (2 * widths.sum())
