"""Finds the id, the links, the site, the degree and the date, each with the help of those before.

Each guess rests on a column's values first. Its name decides between columns that fit equally.
"""

from collections.abc import Mapping
from typing import Any

from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.study.init.column import Column
from hiddenpop.study.init.degree import guessed_degree
from hiddenpop.study.init.guess import Guess, columns_in, values_of
from hiddenpop.study.init.ids import guessed_id
from hiddenpop.study.init.interview_date import guessed_time
from hiddenpop.study.init.links import guessed_links
from hiddenpop.study.init.sites import guessed_site, site_like, site_value, sites_of_ids


def guessed_roles(columns: Mapping[str, Column], stated: Mapping[str, Any]) -> dict[str, Guess]:
    """The options of `Sample`. What is `stated` is kept."""
    guesses = {role: Guess(value) for role, value in stated.items()}

    def free(*shared: str) -> list[Column]:
        options = {role: value for role, value in values_of(guesses).items() if role not in shared}
        taken = columns_in(options)
        return [column for name, column in columns.items() if name not in taken]

    stated_site = tuple(columns[name] for name in columns_in(stated, "site"))
    possible_sites = [] if stated_site else site_like(free())
    sites = [stated_site, *sites_of_ids(list(columns.values()), possible_sites)]
    links, site, tree = guessed_links(columns, sites, stated)
    guesses = links | guesses
    if tree is not None and not stated_site:
        guesses |= guessed_site(possible_sites, tree, site)
    elif site and not stated_site:
        guesses["site"] = Guess(site_value(site), Message("guess.site_of_ids"))
    if "id" not in guesses:
        site = tuple(columns[name] for name in columns_in(values_of(guesses), "site"))
        first = next(iter(columns))
        guesses |= guessed_id(free("coupon"), site, first)
        # Without a tree, only a name and repeated ids can show that there are sites.
        for named in (other for other in sites[1:] if other[0].is_named("site")):
            if not guesses.keys() & {"id", "site"} and (id := guessed_id(free(), named, first)):
                guesses |= id | {"site": Guess(site_value(named), Message("guess.site_of_ids"))}
    if "degree" not in guesses:
        if (degree := guessed_degree(free(), tree)) is None:
            raise DataError(Message("init.no_degree", columns=list(columns)))
        guesses["degree"] = degree
    if "time" not in guesses:
        guesses |= guessed_time(free(), tree, stated.get("date_format"))
    return guesses
