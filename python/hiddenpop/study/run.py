"""Runs a study, from its sizes to its cautions."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from hiddenpop._common.notes import Note
from hiddenpop._common.progress import progress_line
from hiddenpop._common.words import silenced
from hiddenpop.design.design import Design, design_of
from hiddenpop.design.subgroups import subgroups_of
from hiddenpop.estimate.notes import of_design
from hiddenpop.messages.message import Message
from hiddenpop.sample.sample import Sample
from hiddenpop.size.sites import at_level
from hiddenpop.study.analyses import Analyses
from hiddenpop.study.evidence import evidence_of
from hiddenpop.study.findings import Findings
from hiddenpop.study.indicators import IndicatorResult, indicator_result, subgroup_column
from hiddenpop.study.inputs import Inputs
from hiddenpop.study.privacy import screened_note
from hiddenpop.study.results import StudyResults
from hiddenpop.study.settings import Settings, stated
from hiddenpop.study.sizes import site_sizes
from hiddenpop.study.tables import tables_of

#: Where no indicator is marked as main, so many of the first count as such.
_MAIN = 6


def run(
    settings: Settings,
    inputs: Inputs,
    sample: Sample,
    surveys: Mapping[int, Sample],
    rounds: Sequence[Sample],
    threads: int,
    progress: bool | None,
) -> StudyResults:
    # Every warning is a note too, and the report ranks those.
    with silenced():
        sites = site_sizes(settings, sample, surveys)
        size: Any = {site.site: site.size for site in sites} if sample.sites else sites[0].size
        options = stated(settings.analysis)
        design = design_of(sample, population_size=size, **options, seed=settings.seed, threads=1)
        results = _indicators(settings, design, threads, progress)
        main = [result for result in results if result.indicator.main] or results[:_MAIN]
        analyses = Analyses(settings, sample, design, size, threads)
        analyses.add_cascade()
        analyses.add_regressions()
        analyses.add_trends(rounds, main)
        # Diagnostics of a variable with a hidden count would describe those few people.
        shown = [r for r in (*main, *results) if r.shown is not None]
        variables = {r.indicator.variable: r.indicator.breaks for r in shown}
        examined = {s.site: s.by_degrees for s in sites} if sample.sites else sites[0].by_degrees
        evidence = evidence_of(sample, size, variables, examined)
        notes: list[Note] = [note for site in sites for note in site.notes]
        notes += [note for result in main for note in result.notes]
        notes += of_design(design, subgroups_of(design)) + analyses.notes
        notes += [note for found in evidence for note in found.notes()]
        notes += [note for result in results for note in result.notes]
        sized: Any = (
            {s.site: s.size for s in sites if s.size != "unknown"} if sample.sites else size
        )
        findings = Findings(
            settings=settings,
            inputs=inputs,
            sample=sample,
            design=design,
            size=at_level(sample, sized, design.level),
            sites=sites,
            indicators=results,
            main=main,
            analyses=analyses,
            evidence=evidence,
            notes=[
                screened_note(note, settings.privacy.hide_under) for note in dict.fromkeys(notes)
            ],
        )
        return StudyResults(tables_of(findings), findings)


def _indicators(
    settings: Settings, design: Design, threads: int, progress: bool | None
) -> list[IndicatorResult]:
    """Each takes one thread, and the core lets the others run meanwhile."""
    columns = [subgroup_column(design, subgroup) for subgroup in settings.subgroup]
    wanted = [(s.title, indicator) for s in settings.section for indicator in s.indicators]

    def one(number: int) -> IndicatorResult:
        section, indicator = wanted[number]
        with silenced():
            result = indicator_result(design, indicator, columns, settings.privacy)
        for row in result.rows:
            row |= {"number": number + 1, "section": section}
        return result

    results, pool = [], ThreadPoolExecutor(threads)
    try:
        with progress_line(Message("progress.indicators"), progress) as report:
            for result in pool.map(one, range(len(wanted))):
                results.append(result)
                if report is not None:
                    report(len(results), len(wanted))
    finally:
        pool.shutdown(cancel_futures=True)
    return results
