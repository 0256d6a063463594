"""How common exposure is, in words."""

from ccplanner.engine import display
from ccplanner.engine.parts.exposures import ShareKind
from ccplanner.engine.spec import Spec


def share_phrase(spec: Spec, kind: ShareKind, value: str) -> str:
    """Returns a phrase for a sentence, such as "8% of controls exposed"."""
    return spec.scale.vocabulary.fill(kind.phrase, value=value)


def share_label(spec: Spec, value: float) -> str:
    """Returns a label for a curve or a panel, such as "8% exposed"."""
    assert spec.share
    return spec.scale.vocabulary.fill(spec.share.kind.label, value=display.percent(value))
