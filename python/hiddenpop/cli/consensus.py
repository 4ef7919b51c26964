"""`hiddenpop consensus`."""

import argparse

from hiddenpop.cli import flags
from hiddenpop.cli.output import show
from hiddenpop.cli.prior import add_prior, misreports_of, prior_of
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.size.consensus import consensus


def add_to(commands: flags.Commands) -> None:
    parser = flags.command(commands, "consensus", "join several estimates of one size", run)
    help = "each with its 95%% confidence interval, such as Mapping=2000,1000,3000"
    parser.add_argument("estimates", nargs="+", metavar="NAME=ESTIMATE,LOWER,UPPER", help=help)
    parser.add_argument("--confidence", nargs="+", action="extend", metavar="NAME=X", help="0 to 1")
    parser.add_argument("--at-least", type=flags.number, metavar="N", help="a sure lower bound")
    parser.add_argument("--at-most", type=flags.number, metavar="N", help="a sure upper bound")
    parser.add_argument("--bias-scale", type=float, metavar="X", help="default 1")
    parser.add_argument("--level", type=float, help="of the result's interval (default 0.95)")
    flags.add_json(parser)
    add_prior(parser)


def _named(items: list[str], count: int, example: str) -> dict[str, list[float]]:
    numbers = {}
    for item in items:
        name, _, text = item.rpartition("=")
        try:
            values = [flags.number(part) for part in text.split(",")]
        except ValueError:
            values = []
        if not name or name in numbers or len(values) != count:
            raise DataError(Message("flags.not_named_numbers", given=item, example=example))
        numbers[name] = values
    return numbers


def run(options: argparse.Namespace) -> None:
    if misreports_of(options):
        raise DataError(Message("flags.misreports_in_consensus"))
    trust = _named(options.confidence or [], 1, "Mapping=0.5")
    size = consensus(
        _named(options.estimates, 3, "Mapping=2000,1000,3000"),
        confidence={name: value for name, (value,) in trust.items()},
        prior=prior_of(options),
        **flags.given(options, "at_least", "at_most", "bias_scale", "level"),
    )
    show(size, options)
