"""`hiddenpop consensus`."""

import argparse

from hiddenpop._common.words import quoted
from hiddenpop.cli import common
from hiddenpop.cli.prior import add_prior, misreports_of, prior_of
from hiddenpop.errors import DataError
from hiddenpop.size.consensus import consensus


def add_to(commands: common.Commands) -> None:
    parser = common.command(commands, "consensus", "join several estimates of one size", run)
    parser.add_argument(
        "estimates",
        nargs="+",
        metavar="NAME=ESTIMATE,LOWER,UPPER",
        help="each with its 95%% interval, such as Mapping=2000,1000,3000",
    )
    parser.add_argument(
        "--confidence", nargs="+", action="extend", metavar="NAME=X", help="up to 1, the default"
    )
    parser.add_argument("--at-least", type=common.number, metavar="N", help="a sure lower bound")
    parser.add_argument("--at-most", type=common.number, metavar="N", help="a sure upper bound")
    parser.add_argument("--bias-scale", type=float, metavar="X", help="default 1")
    parser.add_argument("--level", type=float, help="of the result's interval (default 0.95)")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    add_prior(parser)


def _named(items: list[str], count: int, example: str) -> dict[str, list[float]]:
    found = {}
    for item in items:
        name, _, text = item.rpartition("=")
        try:
            values = [common.number(part) for part in text.split(",")]
        except ValueError:
            values = []
        if not name or name in found or len(values) != count:
            raise DataError(f"write {quoted(item)} like {example}, with a name of its own")
        found[name] = values
    return found


def run(options: argparse.Namespace) -> None:
    if misreports_of(options):
        raise DataError("a consensus does not use degrees, so misreports do not apply")
    trust = _named(options.confidence or [], 1, "Mapping=0.5")
    size = consensus(
        _named(options.estimates, 3, "Mapping=2000,1000,3000"),
        confidence={name: value for name, (value,) in trust.items()},
        prior=prior_of(options),
        **common.given(options, "at_least", "at_most", "bias_scale", "level"),
    )
    common.show(size, options)
