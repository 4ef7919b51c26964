"""How a size was estimated, in the sentences of a report's methods."""

from collections.abc import Iterator

from hiddenpop.messages.message import Message
from hiddenpop.size.estimate import significant
from hiddenpop.size.models.degree_model import DegreeModel
from hiddenpop.size.posterior import SizePosterior, fit_of, second_answer


def how_estimated(size: SizePosterior) -> Iterator[Message]:
    """For a size that was estimated, and not merely stated."""
    fit = fit_of(size)
    settings = fit.settings()
    yield Message(f"size_estimated.{fit.method}")
    if isinstance(surveys := settings.get("interviews"), list) and len(surveys) > 1:
        yield Message("size_overlap_used")
    yield fit.prior.description()
    if isinstance(model := settings.get("degrees"), DegreeModel):
        assert model.mean is not None
        assert model.sd is not None
        mean, sd = significant(model.mean, 3), significant(model.sd, 3)
        family = Message(f"degree_family.{model.family}")
        yield Message("size_degree_model", family=family, cap=model.cap, mean=mean, sd=sd)
    if second_answer(size) is not None:
        yield Message("size_also_estimated")
