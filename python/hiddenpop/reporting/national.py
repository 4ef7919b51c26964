"""The national size in a report: its leading sentences, its figure, its table and its method."""

from collections.abc import Iterator, Sequence
from functools import partial

from hiddenpop._common.tables import Row, TypedTable, styled
from hiddenpop.messages.message import Message
from hiddenpop.messages.reader import Reader
from hiddenpop.plot.sizes import draw_size
from hiddenpop.reporting.document import Block, Heading, Paragraph
from hiddenpop.reporting.figures import picture
from hiddenpop.reporting.layouts import head, laid_out, percent, span
from hiddenpop.reporting.sizes import people_with_limits
from hiddenpop.size.national.model import TAU_SCALE
from hiddenpop.size.pictures import size_picture
from hiddenpop.size.posterior import fit_of
from hiddenpop.size.rounding import rounded_row
from hiddenpop.study.findings import Findings

#: The page lists at most this many areas. The workbook has them all.
_MOST_LISTED = 150


def national_findings(findings: Findings) -> Iterator[Block]:
    """For the first page."""
    if not findings.tables["national"].rows:
        return
    total, *areas = findings.tables["national"].rows
    size = people_with_limits(rounded_row(total))
    yield Heading(Message("title.national"))
    yield Paragraph(Message("national_lead.total", areas=len(areas), size=size), "lead")
    if count := sum(not area["surveyed"] for area in areas):
        yield Paragraph(Message("national_lead.part", part=total["extrapolated"], count=count))


def national_results(findings: Findings, reader: Reader) -> Iterator[Block]:
    if (size := findings.request.national) is None:
        return
    total, *areas = findings.tables["national"].rows
    areas.sort(key=lambda area: -area["estimate"])
    yield Heading(Message("title.national"))
    draw = partial(draw_size, size_picture(size), reader)
    height = min(1.6 + 0.3 * len(areas), 7)
    yield picture("national", Message("caption.national"), draw, height, png=True)
    yield _by_area([total, *areas[:_MOST_LISTED]])
    if len(areas) > _MOST_LISTED:
        yield Paragraph(Message("page.largest_areas", limit=_MOST_LISTED), "aside")


def _by_area(rows: Sequence[Row]) -> TypedTable:
    """A surveyed area has the same figures as in the table of sites."""
    lines = [
        [
            row["area"] or Message("all_areas"),
            _basis(row),
            styled(row["population"], "size"),
            styled(row["estimate"], "size"),
            span(row["lower"], row["upper"], "size"),
        ]
        for row in (row if row.get("surveyed") else rounded_row(row) for row in rows)
    ]
    interval = Message("head.interval", level=percent(rows[0]["level"]))
    numbers = [head("reference_population"), head("population"), interval]
    return laid_out([head("area"), head("size_from")], numbers, lines)


def _basis(row: Row) -> Message:
    if row["area"] is None:
        return Message("area_from.sum")
    if row["surveyed"]:
        return Message("area_from.site")
    return Message("area_from.unlike") if row["unlike_sites"] else Message("area_from.model")


def national_methods(findings: Findings) -> Iterator[Message]:
    """A paragraph, if there is a national size."""
    settings = findings.request.settings.national
    if settings is None or findings.request.national is None:
        return
    _, *areas = findings.tables["national"].rows
    sites = sum(area["surveyed"] for area in areas)
    sentences = [
        Message("methods.national", sites=sites, areas=len(areas), column=settings.population)
    ]
    if columns := settings.predictors:
        sentences.append(Message("methods.predictors", columns=columns, count=len(columns)))
    draws = fit_of(findings.request.national).settings()["draws"]
    sentences.append(Message("methods.national_total", scale=TAU_SCALE, draws=draws))
    yield Message("sentences", messages=sentences)
