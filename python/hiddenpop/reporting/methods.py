"""The methods, and the references of a report."""

import math
from collections.abc import Iterable, Iterator

from hiddenpop._core import __version__
from hiddenpop.design.design import Design
from hiddenpop.messages.message import Message, items_of
from hiddenpop.reporting.layouts import has_people, percent
from hiddenpop.reporting.national import national_methods
from hiddenpop.size.description import how_estimated
from hiddenpop.study.findings import Findings
from hiddenpop.study.request import Request


def methods(findings: Findings) -> list[Message]:
    """The paragraphs."""
    request = findings.request
    others = [
        *_analyses(findings),
        Message("methods.diagnostics"),
        Message("methods.software", version=__version__),
        Message("methods.seed", seed=str(request.settings.seed)),
    ]
    estimates = Message("sentences", messages=list(_estimates(request.design)))
    sizes = [*_sizes(request), *national_methods(findings)]
    return [*sizes, estimates, Message("sentences", messages=others)]


def references(messages: Iterable[Message]) -> list[Message]:
    """The papers that these messages cite, by their first authors."""
    slots = (typed for message in messages for typed in message.typed())
    keys = {str(key) for slot, value in slots if slot.kind == "citation" for key in items_of(value)}
    return [Message(f"reference.{key}") for key in sorted(keys)]


def _sizes(request: Request) -> Iterator[Message]:
    """Sites that were treated alike share a paragraph."""
    sites_by_method: dict[Message, list[str | None]] = {}
    for site in request.sites:
        sentences = []
        if site.by_degrees is not None:
            sentences += [*how_estimated(site.by_degrees), Message("methods.posterior")]
        if site.sources and site.size is not site.by_degrees:
            sentences.append(Message("methods.consensus", sources=list(site.sources)))
        elif isinstance(site.size, int | float):
            sentences.append(Message("methods.known_size", size=site.size))
        if sentences:
            method = Message("sentences", messages=sentences)
            sites_by_method.setdefault(method, []).append(site.site)
    for method, sites in sites_by_method.items():
        yield Message("methods.in_sites", sites=sites, message=method) if any(sites) else method


def _estimates(design: Design) -> Iterator[Message]:
    sizes, name = [site.size for site in design.sites], design.method.name
    if design.is_unsized and name != "auto":
        name = design.method.without_size().name
    yield Message(f"methods.estimator.{name}")
    if design.has_visibility:
        yield Message("methods.visibility")
    if len(sizes) == 1 and sizes[0].is_given:
        yield Message("methods.population", size=sizes[0].value)
    if len(sizes) > 1:
        yield Message("methods.pooled" if math.isfinite(design.size) else "methods.apart")
    if (bootstrap := design.bootstrap) is not None:
        level, count = percent(design.level), bootstrap.replicates
        yield Message(f"methods.bootstrap.{bootstrap.interval}", level=level, count=count)
    elif design.intervals:
        yield Message("methods.tree_model", level=percent(design.level))
    if design.intervals and any(len(size.draws) > 1 for size in sizes):
        yield Message("methods.size_uncertain")
    if design.intervals and any(size.ends for size in sizes):
        yield Message("methods.size_spanned")


def _analyses(findings: Findings) -> Iterator[Message]:
    settings = findings.request.settings
    if has_people(findings.tables["indicators"].rows):
        yield Message("methods.people")
    if findings.cascades:
        yield Message("methods.cascade")
    if findings.regressions:
        for is_weighted in sorted({model.weighted for model in settings.regression}):
            yield Message("methods.weighted" if is_weighted else "methods.unweighted")
        for errors in sorted({model.errors for model in settings.regression}):
            yield Message(f"methods.errors.{errors}")
    if findings.tables["trends"].rows:
        yield Message("methods.trends")
    if settings.privacy.hide_under:
        yield Message("methods.hiding", limit=settings.privacy.hide_under)
    yield Message("methods.strobe")
