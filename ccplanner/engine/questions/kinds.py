"""Every kind of question and of answer. Code that matches on these unions is held by mypy to cover them all."""

from ccplanner.engine.questions.controls import Controls, ControlsAnswer, TooFewCases
from ccplanner.engine.questions.detectable import Detectable, DetectableAnswer, NothingDetectable
from ccplanner.engine.questions.power import Power, PowerAnswer
from ccplanner.engine.questions.precision import ExpectedPrecision, IntervalAnswer, SizeForPrecision
from ccplanner.engine.questions.size import PoolTooSmall, Size, SizeAnswer

AnyQuestion = Size | Power | Detectable | Controls | ExpectedPrecision | SizeForPrecision
AnyAnswer = (
    SizeAnswer
    | PoolTooSmall
    | PowerAnswer
    | DetectableAnswer
    | NothingDetectable
    | ControlsAnswer
    | TooFewCases
    | IntervalAnswer
)
