"""What a report must not show, because it could identify people."""

from hiddenpop._common.words import quoted, silenced
from hiddenpop.design.variables import FEW_VALUES
from hiddenpop.errors import DataError
from hiddenpop.sample.categories import categories
from hiddenpop.sample.records import Records

#: A column with this many categories, and few people in each, may be names or numbers of people.
_MANY_CATEGORIES = 20


def identifies(records: Records, name: str) -> bool:
    """Whether a column's categories are ids, or so many that each is a person or two."""
    series = records.column(name, "the report")
    with silenced():
        found = categories(series)
    labels, answers = found.labels, int((found.codes >= 0).sum())
    # Codes such as 1 and 2 are ids too, by chance.
    are_codes = len(labels) <= FEW_VALUES and all(len(label) < 3 for label in labels)
    holds_ids = not are_codes and set(records.people.ids).issuperset(labels)
    is_many = len(labels) > max(_MANY_CATEGORIES, answers / 5)
    return series.name in records.identifying or holds_ids or is_many


def identifying_error(name: str, remedy: str) -> DataError:
    return DataError(
        f"column {quoted(name)} could identify people, and a report leaves such columns out. "
        f"Choose another, or {remedy}."
    )
