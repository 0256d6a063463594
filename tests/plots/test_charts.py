import itertools
import json
import re

import numpy as np
import pytest
from hypothesis import HealthCheck, assume, given, settings
from matplotlib.backends.backend_agg import FigureCanvasAgg

import ccplanner
from ccplanner.engine.study import Scenario, Study, WhatIf
from ccplanner.plots.chart import Area, Label
from ccplanner.plots.painter import figure
from ccplanner.plots.returns import returns_chart
from ccplanner.plots.sampling import sampling_chart
from ccplanner.report import compose
from ccplanner.report.document import Paragraph, Plots, Table
from ccplanner.report.sections import answer as sections
from ccplanner.report.writers.shared import chart_width
from ccplanner.result import Result
from tests.strategies import designs


def shaded(chart, colour):
    """The share of the area under a curve that is shaded."""
    marks = [mark for mark in chart.marks if mark.colour == colour and hasattr(mark, "legend")]
    areas = [(isinstance(mark, Area), np.trapezoid(mark.y, np.log(mark.x))) for mark in marks]
    return sum(area for filled, area in areas if filled) / sum(area for filled, area in areas if not filled)


@pytest.mark.parametrize("method", ["woolf", "fleiss", None])
@pytest.mark.parametrize("sides", [1, 2])
@pytest.mark.parametrize(("exposure", "odds_ratio"), [(0.08, 2.25), (0.02, 0.3)])
def test_shaded_areas_equal_their_labels(exposure, odds_ratio, method, sides):
    result = ccplanner.size(exposure=exposure, odds_ratio=odds_ratio, method=method, sides=sides)
    power, alpha = (result.power, 0.05) if method else (result.plan.power, result._planned.check.alpha)
    chart = sampling_chart(result._planned)
    assert (shaded(chart, "red"), shaded(chart, "blue")) == pytest.approx((power, alpha), abs=5e-4)
    assert any(f"{power:.1%}" in getattr(mark, "text", "") for mark in chart.marks)


@pytest.mark.parametrize("inputs", [{"design": "continuous"}, {"design": "trend", "exposure": [0.9, 0.08, 0.02]}])
@pytest.mark.parametrize("cases", [5, 40, 400])
def test_a_simulated_plan_shades_its_own_power(inputs, cases):
    result = ccplanner.power(**inputs, odds_ratio=0.5, cases=cases)
    assert shaded(sampling_chart(result._planned), "red") == pytest.approx(result.plan.power, abs=2e-3)


def test_one_more_control_per_case_is_priced():
    one, two = (ccplanner.size(exposure=0.08, odds_ratio=2.25, controls_per_case=m, method="woolf") for m in (1, 2))
    assert (
        f"saves {one.cases - two.cases} cases, and adds {two.total - one.total} people"
        in returns_chart(one._planned).caption
    )


def test_the_overviews_axis_labels_are_whole_on_paper():
    (plots,) = sections.overview(ccplanner.size(exposure=0.08, odds_ratio=2.25)._planned)
    for chart in plots.charts:
        axes = figure(chart, chart_width(plots), plots.height).axes[0]
        assert {chart.x.label, chart.y.label} <= {text.get_text() for text in axes.texts}


@settings(max_examples=settings().max_examples // 10, suppress_health_check=list(HealthCheck))
@given(designs())
def test_extreme_designs_give_clean_words_and_plots(entries):
    try:
        result = Result(_entries=entries)
    except ccplanner.InputError:
        assume(False)
    json.dumps(result.to_dict(), allow_nan=False)
    study = Study((Scenario("A", entries),), what_if=WhatIf(row_values="30%", column_values="1.5 2"))
    # Searching by simulation for each of these sections is slow, and is tested on its own.
    slow = {"sheet", "grid", "assurance", "methods"} if not entries.spec.model.quick_check else {"sheet", "grid"}
    blocks = compose.chosen_report(study, set(compose.SECTIONS) - slow).blocks
    texts = [block.text for block in blocks if isinstance(block, Paragraph)]
    texts += [str(cell) for b in blocks if isinstance(b, Table) for row in (*b.rows, [b.note]) for cell in row]
    charts = [chart for block in blocks if isinstance(block, Plots) for chart in block.charts]
    assert not re.findall(r"\b(?:nan|inf|None)\b", " ".join([*texts, *(chart.caption for chart in charts)]))
    for chart in (chart for chart in charts if any(isinstance(mark, Label) for mark in chart.marks)):
        drawn = figure(chart, 3.2, 3.1)
        renderer = FigureCanvasAgg(drawn).get_renderer()
        boxes = [text.get_window_extent(renderer) for text in drawn.axes[0].texts]
        assert all(drawn.bbox.contains(*box.min) and drawn.bbox.contains(*box.max) for box in boxes)
        assert not any(one.padded(-1).overlaps(other) for one, other in itertools.combinations(boxes, 2))
