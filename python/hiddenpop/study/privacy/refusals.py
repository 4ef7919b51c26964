"""What a report refuses to estimate at all."""

from hiddenpop._common.words import silenced
from hiddenpop.design.selection import indicator
from hiddenpop.design.variables import FEW_VALUES
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample.categories import categories
from hiddenpop.sample.records import Records
from hiddenpop.study.settings import MultiplierSettings, Privacy

#: A column with this many categories, and few people in each, may be names or numbers of people.
_MANY_CATEGORIES = 20


def identifies(records: Records, name: str) -> bool:
    """Whether a column's categories are ids, or so many that each is a person or two."""
    series = records.column(name, "variable")
    if records.ticks(name):
        return series.name in records.identifying
    with silenced():
        values = categories(series)
    labels, answers = values.labels, int((values.codes >= 0).sum())
    # Codes such as 1 and 2 are ids too, by chance.
    are_shared = len(labels) <= max(FEW_VALUES, answers / 5)
    are_codes = are_shared and all(len(label) < 3 for label in labels)
    holds_ids = not are_codes and set(records.people.ids).issuperset(labels)
    is_many = len(labels) > max(_MANY_CATEGORIES, answers / 5)
    return series.name in records.identifying or holds_ids or is_many


def check_column(records: Records, name: str, *, lists_values: bool) -> None:
    if identifies(records, name) if lists_values else name in records.identifying:
        raise DataError(Message("identifying_column", name=name))


def check_multiplier(records: Records, source: MultiplierSettings, privacy: Privacy) -> None:
    """Its size cannot be hidden afterwards, because the consensus and every weight depend on it."""
    order = records.people.canonical_order
    answers = indicator(records, source.variable, order, "variable", source.category).group
    if min((answers == 0).sum(), (answers == 1).sum()) < privacy.hide_under:
        raise DataError(Message("revealing_multiplier", limit=privacy.hide_under))
