"""The options that several commands share. Each mirrors a keyword of the library."""

import argparse
import json
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

from hiddenpop._common.result import Result
from hiddenpop._common.words import quoted
from hiddenpop.design.design import INTERVALS
from hiddenpop.design.estimators import ESTIMATORS, HCG
from hiddenpop.errors import DataError
from hiddenpop.io.read import read
from hiddenpop.sample.sample import Sample

if TYPE_CHECKING:
    Commands: TypeAlias = argparse._SubParsersAction[argparse.ArgumentParser]
else:
    Commands = argparse._SubParsersAction

_COLUMNS = {
    "id": "people's ids",
    "recruiter": "recruiters' ids",
    "degree": "network sizes",
    "time": "interview dates",
    "site": "sites, if the file holds several surveys",
    "coupon": "coupons redeemed, in place of --recruiter",
}
_LISTS = {
    "coupons": ("COLUMN", "the columns of coupons handed out, or the word prefix"),
    "seeds": ("ID", "the seeds, if the file does not mark them; for one site, North=1,2"),
    "missing": ("CODE", "codes for no answer: 999 for the degree, age=99,999 for another column"),
}
_FILE = {
    "date_format": "such as %%d/%%m/%%Y",
    "encoding": "such as cp1251",
    "delimiter": "the character between cells, or the word tab",
    "decimal": "the decimal mark",
    "sheet": "a workbook's sheet, or an R file's data frame",
}


def command(
    commands: Commands, name: str, summary: str, run: Callable[[argparse.Namespace], int | None]
) -> argparse.ArgumentParser:
    parser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    parser.set_defaults(run=run)
    return parser


def add_file(
    parser: argparse.ArgumentParser, count: str | None = None, *, with_json: bool = True
) -> None:
    parser.add_argument(
        "file", nargs=count, metavar="FILE", help="text, Excel, R, Stata and others"
    )
    if with_json:
        parser.add_argument("--json", action="store_true", help="print the result as JSON")
    group = parser.add_argument_group(
        "reading the file", "Columns called id, recruiter and degree are found by themselves."
    )
    for name, what in _COLUMNS.items():
        group.add_argument(f"--{name}", metavar="COLUMN", help=f"the column of {what}")
    for name, (metavar, what) in _LISTS.items():
        group.add_argument(f"--{name}", nargs="+", action="extend", metavar=metavar, help=what)
    group.add_argument("--max-coupons", type=int, metavar="N", help="the most recruits allowed")
    for name, what in _FILE.items():
        group.add_argument(f"--{name.replace('_', '-')}", help=what)
    group.add_argument("--no-value-labels", action="store_true", help="keep Stata and SPSS codes")


def add_running(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--level", type=float, help="of the interval (default 0.95)")
    parser.add_argument("--seed", type=int, help="for the same result on every run")
    parser.add_argument("--threads", type=int, help="the most threads to use")


def add_estimator(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument("--estimator", choices=tuple(ESTIMATORS), help="default ss; auto is safest")
    parser.add_argument("--joint", action="store_true", help="HCG by its author's definition")


def add_weighting(parser: argparse.ArgumentParser) -> None:
    add_estimator(parser)
    parser.add_argument(
        "--population-size",
        type=size_or_unknown,
        action=BySite,
        metavar="N",
        help="a number, the word unknown, or SITE=N,SITE=N",
    )
    parser.add_argument("--visibility", action="store_true", help="infer visibilities from degrees")


def add_subgroups(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--by", action="append", metavar="COLUMN", help="its values are subgroups; A,B for several"
    )


def subgroups(options: argparse.Namespace, sample: Sample) -> str | list[str] | None:
    names = split(options.by or (), sample.frame.columns)
    return names[0] if len(names) == 1 else names or None


def add_bootstrap(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--interval", choices=(*INTERVALS, "none"), help="default auto")
    parser.add_argument("--replicates", type=int, metavar="N", help="default 1000")


def number(text: str) -> float:
    return float(text.replace("_", ""))


def size_or_unknown(text: str) -> object:
    """A number or "unknown", or those for each site."""
    if "=" in text:
        pairs = (pair.rpartition("=") for pair in text.split(","))
        return {site.strip(): size_or_unknown(value) for site, _, value in pairs}
    return text if text == "unknown" else number(text)


def number_by_site(text: str) -> object:
    return size_or_unknown(text) if "=" in text else number(text)


class BySite(argparse.Action):
    """An option whose SITE=N pairs add up when it is given more than once."""

    def __call__(self, _: object, options: argparse.Namespace, new: Any, __: object = None) -> None:
        old = getattr(options, self.dest)
        are_pairs = isinstance(old, dict) and isinstance(new, dict)
        setattr(options, self.dest, old | new if are_pairs else new)


def given(options: argparse.Namespace, *names: str) -> dict[str, Any]:
    """The options that the user set, so that the library's own defaults hold for the rest."""
    found = {name: value for name in names if (value := getattr(options, name, None)) is not None}
    if "estimator" in names and options.joint:
        if found.get("estimator", "hcg") != "hcg":
            raise DataError("--joint goes with --estimator hcg")
        found["estimator"] = HCG(joint=True)
    return found | ({"interval": None} if found.get("interval") == "none" else {})


def split(items: Iterable[str], whole: Iterable[str] = ()) -> list[str]:
    """Allows `a,b` for `a b`, except for the names in `whole`."""
    return [part for item in items for part in ([item] if item in whole else item.split(","))]


def file_options(options: argparse.Namespace) -> dict[str, Any]:
    found = given(options, *_FILE) | {"value_labels": not options.no_value_labels}
    found.pop("date_format", None)
    return found | ({"delimiter": "\t"} if options.delimiter in ("tab", r"\t") else {})


def _by_name(items: list[str], unnamed: str) -> list[str] | dict[str, list[str]]:
    """Reads `9 age=99,999 hiv=9` as a list for each name. Without any name, it is one list."""
    if not any("=" in item for item in items):
        return split(items)
    found: dict[str, list[str]] = {}
    for item in items:
        name, _, values = item.rpartition("=")
        if not name and found.keys() - {unnamed}:
            raise DataError(f"{quoted(item)} has no name before it; write, for example, age=99,999")
        found.setdefault(name or unnamed, []).extend(values.split(","))
    return found


def sample_options(options: argparse.Namespace) -> dict[str, Any]:
    lists = given(options, *_LISTS)
    if "coupons" in lists:
        lists["coupons"] = "prefix" if options.coupons == ["prefix"] else split(options.coupons)
    if "missing" in lists:
        lists["missing"] = _by_name(options.missing, options.degree or "degree")
    if "seeds" in lists:
        lists["seeds"] = _by_name(options.seeds, "") if options.site else split(options.seeds)
    return given(options, *_COLUMNS, "max_coupons", "date_format") | lists


def read_sample(path: str, options: argparse.Namespace) -> Sample:
    return read(path, **sample_options(options), **file_options(options))


def show(result: Result, options: argparse.Namespace) -> None:
    print(json.dumps(result.to_dict(), indent=2) if options.json else repr(result))
