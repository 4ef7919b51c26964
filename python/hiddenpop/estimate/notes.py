"""The notes that come with an estimate."""

import math
from collections.abc import Collection, Iterator

import numpy as np

from hiddenpop._common.notes import Note, Notes, caution, grave, remark
from hiddenpop._common.words import counted, listed, people, quoted
from hiddenpop.design.cells import Cells
from hiddenpop.design.design import Design, Site
from hiddenpop.design.subgroups import Subgroups
from hiddenpop.estimate.aggregation import across_levels
from hiddenpop.estimate.bias_signs import bias_signs, heavy_weights

#: Malmros and Rocha (2016) advise their estimator past this share of seeds.
MANY_SEEDS = 0.05
FEW_CASES = 10
#: Neighbouring numbers of classes should move the cumulative distribution by less than this.
_STEADY = 0.02


def of_cells(design: Design, subgroups: Subgroups, found: Collection[Cells]) -> list[Note]:
    return [*of_design(design, subgroups), *subgroups.notes, *of_variables(design, found)]


def of_variables(design: Design, found: Collection[Cells]) -> list[Note]:
    # Empty subgroups and failed replicates are NaN on purpose.
    with np.errstate(divide="ignore", invalid="ignore"):
        return [note for cells in found for note in _of_variable(design, cells)]


def of_design(design: Design, subgroups: Subgroups) -> list[Note]:
    """On the sites that have anyone chosen, and their sizes. One that holds for all comes once."""
    sites = [site for site in design.sites if (subgroups.codes[site.span] >= 0).any()]
    said = [list(_of_site(design, site)) for site in sites]
    notes = [note for note in said[0] if all(note in others for others in said)]
    for site, own in zip(sites, said, strict=True):
        notes += [note.under(str(site.name)) for note in own if note not in notes]
    codes = [set(subgroups.codes[site.span].tolist()) - {-1} for site in sites[1:] and sites]
    if sum(map(len, codes)) > len(set().union(*codes)):
        text = (
            "A pooled figure weighs each site by its population size. It describes the surveyed "
            "sites together, not the whole country."
        )
        notes += [remark("pooled", text)] * (design.method.name != "unweighted")
    return notes


def _of_site(design: Design, site: Site) -> Iterator[Note]:
    method, size, recruiter = design.method, site.size, site.people.recruiter
    yield from size.notes
    if math.isinf(size.value) and method.kind.limit:
        yield caution(
            "no_size",
            f"No population size was given, so {method.without_size().title} was used. It assumes "
            "that under a fifth of the population was interviewed. Otherwise give population_size, "
            'or population_size="unknown" for an interval that allows for any size.',
        )
    if size.ends:
        least, most = size.ends
        sizes = f"from {least:,.0f} " + ("upward" if math.isinf(most) else f"to {most:,.0f}")
        yield remark(
            "size_unknown",
            f"The interval allows for every population size that the survey cannot rule out: "
            f"{sizes}. The estimate takes {size.value:,}.",
        )
    if len(size.draws) > 1:
        text = f"The estimate takes a population of {size.value:,}; the interval allows for others."
        yield remark("size_uncertain", text)
    if design.bootstrap and (recruiter < 0).all():
        yield grave(
            "no_links",
            "No recruitment links are known, so the interval takes people to be drawn one by one. "
            "If people recruited others like themselves, it is too narrow.",
        )
    tree = site.records.people.tree
    seeds = 0.0 if tree is None else float(tree.is_seed.mean())
    if seeds > MANY_SEEDS and method.name not in ("teleport", "unweighted"):
        yield caution(
            "many_seeds",
            f"Seeds are {seeds:.0%} of the sample. If they were chosen without regard to their "
            'degree, estimator="teleport" allows for that.',
        )
    if (unknown := int(np.isnan(site.people.degree).sum())) and method.name != "unweighted":
        text = f"{people(unknown)} with a missing or zero degree took their group's harmonic mean."
        yield remark("degrees_imputed", text)
    if site.people.wild:
        text = f"{people(site.people.wild)} with a degree far above the rest took the median."
        yield remark("wild_degrees", text)


def _of_variable(design: Design, cells: Cells) -> Iterator[Note]:
    variable, column = cells.variable, cells.variable.name
    name = quoted(column)
    yield from variable.notes
    if blank := int(((variable.group < 0) & (cells.subgroups.codes >= 0)).sum()):
        text = f"{name} is missing for {people(blank)}: kept in the tree, left out of its figures."
        yield remark("missing_answers", text, column)
    empty = np.flatnonzero(cells.n[:: len(cells.categories)] == 0).tolist()
    if empty:
        labels = listed([quoted(cells.subgroups.labels[place]) for place in empty])
        text = f"{name} has no estimate in {labels}, where nobody answered."
        yield caution("empty_subgroup", text, column)
    if len(design.sites) > 1:
        yield from _unanswered_sites(design, cells)
    if cells.fell_back:
        where = (
            "" if None in cells.fell_back else f" in {listed([quoted(s) for s in cells.fell_back])}"
        )
        yield remark(
            "auto_fell_back",
            f'For {name}{where}, "auto" used successive sampling, because too few groups recruited '
            "each other for HCG. That does not correct for unfair seeds or recruitment.",
            column,
        )
    if design.method.name != "unweighted":
        yield from heavy_weights(design, cells)
    if design.bootstrap:
        yield from _of_interval(cells)
        yield from bias_signs(design, cells)
    if variable.level and design.method.kind.by_group and design.method.name != "auto":
        yield from _of_classes(design, cells)


def _unanswered_sites(design: Design, cells: Cells) -> Notes:
    asked = set(design.site_of[cells.subgroups.codes >= 0].tolist())
    silent = sorted(asked - set(design.site_of[cells.members].tolist()))
    text = (
        f"Nobody in {listed([quoted(design.sites[number].name) for number in silent])} answered "
        f"{quoted(cells.variable.name)}, so its figures describe the other sites only."
    )
    return (caution("site_unanswered", text, cells.variable.name),) * bool(silent)


def _of_interval(cells: Cells) -> Iterator[Note]:
    column, is_share = cells.variable.name, cells.variable.statistic == "proportion"
    name, exists = quoted(column), ~np.isnan(cells.estimate)
    if cells.variable.statistic == "mean" and not cells.varies[exists].all():
        yield caution(
            "no_variance",
            f"Where everyone has the same {name}, its mean has no interval. For a yes-or-no "
            "column, a proportion has one.",
            column,
        )
    if ((cells.count if is_share else cells.n / 3)[exists] < FEW_CASES).any():
        who = f"under {FEW_CASES} cases" if is_share else f"under {3 * FEW_CASES} people"
        text = f"Some figures for {name} rest on {who}, so their intervals are rough."
        yield caution("few_cases", text, column)
    if failed := failed_replicates(cells):
        lacking = " Where most failed, there is no interval." * bool(
            np.isnan(cells.se[exists]).any()
        )
        yield caution(
            "failed_replicates",
            f"For {name}, the estimate did not exist in up to {counted(failed, 'replicate')} of "
            f"{len(cells.replicates):,}. The interval uses the rest, and may be too "
            f"narrow.{lacking}",
            column,
        )


def _of_classes(design: Design, cells: Cells) -> Iterator[Note]:
    if len(design.sites) > 1:
        return
    gaps = across_levels(design, cells, 1)["largest_gap"].to_list()
    if None in gaps or max(gaps) > _STEADY:
        yield caution(
            "classes_matter",
            f"{quoted(cells.variable.name)} was cut into {len(cells.variable.labels)} classes, and "
            "one more or fewer moves its distribution by over 2 points or leaves no estimate. Try "
            "other `breaks`.",
            cells.variable.name,
        )


def failed_replicates(cells: Cells) -> int:
    return int((len(cells.replicates) - cells.usable[~np.isnan(cells.estimate)]).max(initial=0))
