"""The population size in a report: its leading sentences, its tables and its figures."""

from collections.abc import Iterator, Sequence
from functools import partial

from hiddenpop._common.tables import Row, TypedTable, styled
from hiddenpop.messages.message import Message
from hiddenpop.messages.reader import Reader
from hiddenpop.plot.sizes import draw_size
from hiddenpop.reporting.document import Block, Heading, Paragraph, titled
from hiddenpop.reporting.figures import picture, site_slug
from hiddenpop.reporting.layouts import NOTHING, head, laid_out, percent, span
from hiddenpop.size.pictures import size_picture
from hiddenpop.size.posterior import SizePosterior, fit_of
from hiddenpop.size.rounding import rounded_row
from hiddenpop.size.sites import SiteSizes
from hiddenpop.study.findings import Findings


def size_findings(findings: Findings) -> Iterator[Block]:
    """For the first page."""
    rows, sites = list(map(_as_shown, findings.tables["size"].rows)), findings.request.sample.sites
    yield Heading(Message("title.size"))
    whole = [row for row in rows if row["site"] is None]
    if not whole:
        yield Paragraph(Message("size_lead.no_total"))
    elif whole[0]["method"] == "unknown":
        yield Paragraph(Message("size_lead.unknown"))
    elif all(row["method"] in ("known", "sum") for row in rows):
        yield Paragraph(Message("size_lead.known", size=whole[0]["estimate"]), "lead")
    else:
        yield from _lead(whole, len(sites))
    if sites:
        yield _by_site(rows, findings.request.design.level)
        if any(row["method"] == "sum" and row["lower"] < row["upper"] for row in whole):
            yield Paragraph(Message("page.sum_of_sites"), "aside")


def _as_shown(row: Row) -> Row:
    return rounded_row(row) if row["method"] == "sum" else row


def _lead(whole: Sequence[Row], sites: int) -> Iterator[Paragraph]:
    first, second = whole[0], whole[1] if len(whole) > 1 else whole[0].get("second_total")
    if sites:
        yield Paragraph(
            Message("size_lead.sites", count=sites, size=people_with_limits(first)), "lead"
        )
    else:
        yield Paragraph(Message("size_lead.one", size=people_with_limits(first)), "lead")
    if second is not None:
        yield Paragraph(
            Message("size_lead.second", size=people_with_limits(_as_shown(second))), "lead"
        )
    if not first["bounded_above"]:
        yield Paragraph(Message("size_lead.unbounded"))


def people_with_limits(row: Row) -> Message:
    limits, level = span(row["lower"], row["upper"], "size"), percent(row["level"])
    return Message("size_lead.people", size=row["estimate"], level=level, limits=limits)


def _by_site(rows: Sequence[Row], level: float) -> TypedTable:
    lines = [
        [
            row["site"] or Message("all_sites"),
            Message(f"size_from.{row['method']}"),
            NOTHING if row["estimate"] is None else styled(row["estimate"], "size"),
            span(row["lower"], row["upper"], "size"),
        ]
        for row in rows
    ]
    numbers = [head("population"), Message("head.interval", level=percent(level))]
    return laid_out([head("site"), head("size_from")], numbers, lines)


def size_results(findings: Findings, reader: Reader) -> Iterator[Block]:
    """The sources of each size, and the figures."""
    request = findings.request
    estimated = [site.size for site in request.sites if isinstance(site.size, SizePosterior)]
    if request.size is None or not estimated:
        return
    yield Heading(Message("title.size"))
    draw = partial(draw_size, size_picture(request.size), reader)
    if isinstance(request.size, SiteSizes):
        height = 1.3 + 0.35 * (len(request.size) + 1)
        yield picture("size", Message("caption.site_sizes"), draw, height, png=True)
    elif fit_of(request.size).method == "consensus":
        yield picture("size", Message("caption.consensus"), draw, png=True)
    else:
        yield picture("size", Message("caption.posterior"), draw, png=True)
    yield from titled(Message("title.size_sources"), _sources(findings.tables["size_sources"]), 4)
    for number, site in enumerate(request.sites, 1):
        if site.site is not None and isinstance(site.size, SizePosterior):
            caption = Message("caption.site_size", site=site.site)
            draw = partial(draw_size, size_picture(site.size), reader)
            yield picture(f"size-{site_slug(number, site.site)}", caption, draw)


def _sources(table: TypedTable) -> TypedTable:
    lines = [
        [
            row["site"],
            row["source"],
            styled(row["estimate"], "size"),
            span(row["lower"], row["upper"], "size"),
            Message("cell.level", level=percent(row["level"])),
        ]
        for row in table.rows
    ]
    numbers = [head("population"), head("limits"), head("confidence_level")]
    return laid_out([head("site"), head("source")], numbers, lines).without_blank_columns()
