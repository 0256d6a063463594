import itertools

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg

import ccplanner
from ccplanner.engine.design import Design
from ccplanner.engine.solve import solve
from ccplanner.engine.study import Scenario, Study
from ccplanner.plots.chart import Area
from ccplanner.plots.painter import figure
from ccplanner.plots.returns import returns_chart
from ccplanner.plots.sampling import sampling_chart
from ccplanner.report import compose, sections
from ccplanner.report.document import Paragraph, Plots
from tests import oracle


def shaded(chart, colour):
    """The share of the area under a curve that is shaded."""
    marks = [mark for mark in chart.marks if mark.colour == colour and hasattr(mark, "legend")]
    areas = [(isinstance(mark, Area), np.trapezoid(mark.y, np.log(mark.x))) for mark in marks]
    return sum(area for filled, area in areas if filled) / sum(area for filled, area in areas if not filled)


@pytest.mark.parametrize("method", ["woolf", "fleiss"])
@pytest.mark.parametrize("sides", [1, 2])
@pytest.mark.parametrize(("exposure", "odds_ratio"), [(0.08, 2.25), (0.02, 0.3)])
def test_shaded_areas_equal_their_labels(exposure, odds_ratio, method, sides):
    result = ccplanner.size(exposure=exposure, odds_ratio=odds_ratio, method=method, sides=sides)
    power, alpha = (result.power, 0.05) if method == "woolf" else (result.exact_power, result.exact_alpha)
    chart = sampling_chart(result)
    assert (shaded(chart, "red"), shaded(chart, "blue")) == pytest.approx((power, alpha), abs=5e-4)
    assert any(f"{power:.1%}" in getattr(mark, "text", "") for mark in chart.marks)


def test_one_more_control_per_case_is_priced():
    one, two = (ccplanner.size(exposure=0.08, odds_ratio=2.25, controls_per_case=m) for m in (1, 2))
    assert f"saves {one.cases - two.cases} cases and adds {two.total - one.total} people" in returns_chart(one).caption


@settings(max_examples=25)
@given(
    question=st.sampled_from(["size", "power", "detectable", "controls"]),
    exposure=st.sampled_from([0.0001, 0.08, 0.5, 0.99]),
    odds_ratio=st.sampled_from([0.02, 1, 1.01, 2, 50]),
    cases=st.sampled_from([1, 5, 200, 5_000_000]),
    controls_per_case=st.sampled_from([0.25, 1, 100]),
    alpha=st.sampled_from([0.05, 5e-8]),
    sides=st.sampled_from([1, 2]),
    method=st.sampled_from(["woolf", "fleiss-cc", "exact"]),
    test=st.sampled_from(oracle.TESTS),
)
def test_extreme_designs_give_clean_words_and_plots(**inputs):
    try:
        result = solve(Design(**inputs))
    except ccplanner.InputError:
        assume(False)
    blocks = compose.study_report(Study((Scenario("A", result.design),))).blocks
    words = {word.strip(".,()%") for block in blocks if isinstance(block, Paragraph) for word in block.text.split()}
    assert not words & {"nan", "inf", "None"}
    for block in (*blocks, *sections.power_curves(result)):
        for chart in block.charts if isinstance(block, Plots) else ():
            drawn = figure(chart, 3.2, 3.1)
            renderer = FigureCanvasAgg(drawn).get_renderer()
            boxes = [text.get_window_extent(renderer) for text in drawn.axes[0].texts]
            assert all(drawn.bbox.contains(*box.min) and drawn.bbox.contains(*box.max) for box in boxes)
            assert not any(one.padded(-1).overlaps(other) for one, other in itertools.combinations(boxes, 2))
