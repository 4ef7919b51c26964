"""The flags that say how to read a survey's file. They are the keys of a study's `[data]`."""

import argparse
from typing import Any

from hiddenpop._common.words import silenced
from hiddenpop.cli.flags import add_json, add_keys, given, one_or_list, split
from hiddenpop.errors import DataError
from hiddenpop.io.read import read, read_frame
from hiddenpop.messages.message import Message
from hiddenpop.sample.frames import found_name
from hiddenpop.sample.sample import Sample
from hiddenpop.study.inputs import OF_THE_FILE, READING
from hiddenpop.study.settings import Reading


def add_file(
    parser: argparse.ArgumentParser, count: str | None = None, *, with_json: bool = True
) -> None:
    parser.add_argument("file", nargs=count, metavar="FILE", help="text, Excel, R, Stata or other")
    if with_json:
        add_json(parser)
    note = "Columns called id, recruiter and degree are found by themselves."
    add_keys(parser.add_argument_group("reading the file", note), Reading, "file")


def reading_options(options: argparse.Namespace) -> dict[str, Any]:
    stated = given(options, *READING)
    if options.no_value_labels:
        stated["value_labels"] = False
    if options.delimiter in ("tab", r"\t"):
        stated["delimiter"] = "\t"
    if options.coupons:
        stated["coupons"] = "prefix" if options.coupons == ["prefix"] else split(options.coupons)
    if options.site:
        stated["site"] = one_or_list(_site_columns(options, stated))
    if options.missing:
        stated["missing"] = _by_name(options.missing, options.degree or "degree")
    if options.seeds:
        stated["seeds"] = _by_name(options.seeds, "") if options.site else split(options.seeds)
    return stated


def _site_columns(options: argparse.Namespace, stated: dict[str, Any]) -> list[str]:
    """Allows `a,b`, unless that is the name of one column."""
    if not any("," in name for name in options.site):
        return list(options.site)
    path = options.file[0] if isinstance(options.file, list) else options.file
    with silenced():
        columns = read_frame(path, **{k: v for k, v in stated.items() if k in OF_THE_FILE}).columns
    return split(options.site, [name for name in options.site if found_name(columns, name)])


def _by_name(items: list[str], unnamed: str) -> list[str] | dict[str, list[str]]:
    """Reads `9 age=99,999 hiv=9` as a list for each name. Without any name, it is one list."""
    if not any("=" in item for item in items):
        return split(items)
    lists: dict[str, list[str]] = {}
    for item in items:
        name, _, values = item.rpartition("=")
        if not name and lists.keys() - {unnamed}:
            raise DataError(Message("flags.unnamed", given=item))
        lists.setdefault(name or unnamed, []).extend(values.split(","))
    return lists


def read_sample(path: str, options: argparse.Namespace) -> Sample:
    return read(path, **reading_options(options))
