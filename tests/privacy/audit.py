"""Looks for what identifies people in a study's written files.

It uses no code of hiddenpop. The data serve only to tell which people each number is about.
"""

import re
from collections import Counter
from typing import NamedTuple

from tests.privacy import figures, passages
from tests.privacy.counts import ShownSets, derivations
from tests.privacy.sets import Sets
from tests.privacy.studies import ODD_DEGREE
from tests.privacy.written import Written

#: These columns repeat settings or constants, and are no estimates.
_CONSTANTS = ("target", "level", "year")
#: The one diagnostic that counts people.
_OF_PEOPLE = "impossible_degrees"
#: The 1 in "Item A, Round 1:" counts nobody.
_ROUND = r"(?<=, )[^\W\d]+ \d(?=\s?:)"
_OPENS, _CLOSES = r"""['"«“‘„]\s?""", r"""\s?['"»”’“]"""


class Leak(NamedTuple):
    kind: str
    detail: str


def audit(study, folder, hide_under=5):
    """Every leak in the files that the study wrote to the folder."""
    return Audit(study, folder, hide_under).leaks()


class Audit:
    def __init__(self, study, folder, hide_under=5):
        written = Written(folder)
        self.study, self.written, self.hide_under = study, written, hide_under
        self.sets = Sets(study)
        self.tables = ShownSets(written, self.sets)
        self.given = passages.strings_in(self.sets.settings)
        # The numbers in a title, a condition or a class's name count nobody.
        names = {*self.given, *written.results["errors"], written.results["version"]}
        names.update(passages.strings_in(written.results["settings"]))
        for table in written.results["tables"].values():
            for key in ("model", "subgroup", "category", "denominator"):
                names.update(row[key] for row in table if row.get(key))
        names = [name for name in names if re.search(r"\d", name) and not name.isdigit()]
        patterns = map(re.escape, sorted(names, key=len, reverse=True))
        self.names = re.compile("|".join([*patterns, _ROUND, r"\w-256", rf"{_OPENS}\d+{_CLOSES}"]))
        checks = [row for row in written.table("diagnostics") if row["check"] != _OF_PEOPLE]
        checks = [passages.digits(self._bare(row["meaning"] or "")) for row in checks]
        self.checks = [digits for digits in checks if digits.total() > 1]

    def leaks(self):
        return sorted(set(self._leaks()))

    def hidden_cells(self):
        """How many of the estimates that the study asks for are not shown, and of how many.

        An estimate counts if anyone is in its denominator, even if its row is left out.
        """
        sized = [row for row in self.written.table("size") if row["site"] and row["estimate"]]
        is_pooled = len(sized) == len(self.sets.sites) - 1
        site_positions = {"indicators": 2, "cascade": 1, "trends": 2}
        cells = {key for key, cell in self.sets.cells.items() if cell.n.any()}
        wanted = {key for key in cells if key[0] == "regressions"}
        for table, position in site_positions.items():
            wanted |= {key for key in cells if key[0] == table and (is_pooled or key[position])}
        return len(wanted - self.tables.estimated), len(wanted)

    def _leaks(self):
        yield from (Leak("unexplained number", fault) for fault in self.tables.faults)
        yield from self._in_sentences()
        yield from self._derived()
        yield from self._small_groups()
        yield from self._beyond_results()
        yield from self._words()
        yield from self._unrounded()
        yield from self._marks()

    def _is_small(self, people):
        return 0 < people.sum() < self.hide_under

    def _derived(self):
        protected = {
            f"{part} of {key}": people
            for key, cell in self.sets.cells.items()
            for part, people in cell.sets().items()
            if key[0] != "missing" and self._is_small(people)
        }
        for name, sources in derivations(self.tables.shown, protected).items():
            yield Leak("small count", f"{name} = {protected[name].sum()}, from {sources}")

    def _small_groups(self):
        """A count of 0 is no set, but it gives the answer of everyone in a small group."""
        for key in self.tables.with_cases:
            cell = self.sets.cells[key]
            if self._is_small(cell.n) and not cell.cases.any():
                yield Leak("small group", f"nobody is a case in {key}")
        for key, cell in self.sets.cells.items():
            is_level = key[0] == "regressions" and key[-1] is not None
            if is_level and self._is_small(cell.n) and cell.cases.sum() in (0, cell.n.sum()):
                for error in self.written.results["errors"].values():
                    if key[2] in error and _quotes(error, key[-1]):
                        yield Leak("small group", f"all are alike in {key}: {error}")
        for row in self.written.table("diagnostics"):
            if row["variable"] in self.sets.people.columns and row["value"] is not None:
                in_site = self.sets.sites[row.get("site")] & self.sets.present
                if self._is_small(self.sets.answered(row["variable"]) & in_site):
                    yield Leak("small group", f"{row.get('site')}: {row['meaning']}")
                for label, level in self.sets.levels(row["variable"]).items():
                    if self._is_small(level & in_site) and _quotes(row["meaning"], label):
                        yield Leak("small group", f"{row.get('site')}: {row['meaning']}")

    def _in_sentences(self):
        """A count of blanks joins the sets that are shown. Any other small number is a leak."""
        for file, text in set(self.written.passages):
            is_settings = text.lstrip().startswith(("{", '"')) and '": ' in text
            if is_settings or not passages.is_prose(text):
                continue
            of_checks = self._numbers_of_checks(text)
            for sentence in passages.sentences(text):
                for number in self._counts_in(sentence) - of_checks:
                    self._show_model_total(sentence, number)
                    is_of_blanks = self._show_counted(sentence, number)
                    if 0 < number < self.hide_under and not is_of_blanks:
                        yield Leak("count in a sentence", f"{file}: {sentence}")
                    if number == ODD_DEGREE:
                        yield Leak("one person's value", f"{file}: {sentence}")

    def _bare(self, text):
        return self.names.sub("", text)

    def _numbers_of_checks(self, text):
        """Those that count waves, trees or points. A check is known by having all its numbers."""
        digits = passages.digits(self._bare(text))
        return {int(number) for check in self.checks if check <= digits for number in check}

    def _counts_in(self, sentence):
        """Its whole numbers, without those that are known to count something else."""
        settings = self.written.results["settings"]
        numbers = passages.whole_numbers(self._bare(sentence))
        is_of_seed = numbers == [settings["seed"]] and sentence in self.written.results["methods"]
        if is_of_seed or settings["analysis"]["replicates"] in numbers:
            return set()
        # A long list ends with "and 3 more".
        if sentence.count(", ") >= 5 and re.search(r"\s\d+\D{1,12}$", sentence):
            numbers = numbers[:-1]
        counts = Counter(numbers)
        # "339 people in 2 sites"
        if any(int(number) > 100 for number in passages.digits(self._bare(sentence))):
            counts[len(self.sets.sites) - 1] -= 1
        # "The effect of 'age' is for a rise of 1."
        for key in self.sets.cells:
            if key[0] == "regressions" and key[-1] is None and _quotes(sentence, key[2]):
                counts[1] -= 1
        # "With 30 cases for 4 terms, under 10 a term"
        if 10 in counts and len(numbers) == 3:
            counts -= Counter(self._terms())
        return set(+counts)

    def _terms(self):
        """For each regression, its levels apart from the references."""
        terms = Counter()
        for key, cell in self.sets.cells.items():
            if key[0] == "regressions" and cell.n.any():
                terms[key[1]] += 1
        for number, model in enumerate(self.sets.settings.get("regression", []), 1):
            terms[number] -= sum(not self.sets.is_continuous(name) for name in model["predictors"])
        return terms.values()

    def _show_counted(self, sentence, number):
        """Whether the number is of those with no answer in a column that the sentence names."""
        sites = [site for site in self.sets.sites if site and site in sentence]
        matches = [
            people
            for column, site, people in self.sets.blanks
            if _quotes(sentence, column) and people.sum() == number
            if site in sites or not sites
        ]
        if matches and number != self.hide_under:
            self.tables.shown[f"{number} in: {sentence}"] = matches[0]
        return bool(matches)

    def _show_model_total(self, sentence, number):
        """As in "Risks: With 17 cases, under 10 a term"."""
        if number in (self.hide_under, 10):
            return
        for title, cell in self.sets.models.items():
            for people in cell.sets().values():
                if title and title in sentence and people.sum() == number:
                    self.tables.shown[f"{number} in: {sentence}"] = people

    def _beyond_results(self):
        sites = self.written.table("recruitment")
        overall = {
            "people": int(self.sets.present.sum()),
            "sites": len(sites),
            "seeds": sum(site["seeds"] or 0 for site in sites),
            "waves": max(site["waves"] or 0 for site in sites),
            "level": self.written.results["settings"]["analysis"]["level"],
        }
        # A class of numbers is named by its limits, in the reader's language.
        divided = [*self.sets.indicators, *self.sets.settings.get("subgroup", [])]
        limits = [dict(enumerate(one["breaks"])) for one in divided if "breaks" in one]
        limits.append({"hide_under": self.hide_under})
        known = passages.KnownRows([[overall], limits, *self.written.results["tables"].values()])
        for sheet, numbers in self.written.sheet_rows:
            if not known.hold([[(abs(number), 1e-9)] for number in numbers]):
                yield Leak("not in results.json", f"tables.xlsx, {sheet}: {numbers}")
        texts = set(self.written.passages)
        for name, svg in self.written.figures.items():
            texts.update((name, label) for label in figures.labels(svg))
        for file, text in texts:
            numbers = passages.readings(self._bare(text))
            if not passages.is_prose(text) and not known.hold(numbers):
                yield Leak("not in results.json", f"{file}: {' '.join(text.split())}")

    def _words(self):
        people, rare = self.sets.people, set()
        for column in people.columns:
            if not people[column].dtype.is_numeric() and column != "date":
                answers = people.filter(self.sets.present)[column].drop_nulls()
                if separator := self.sets.settings["data"].get("multiple", {}).get(column):
                    answers = [answer for cell in answers for answer in cell.split(separator)]
                rare.update(name for name, n in Counter(answers).items() if n < self.hide_under)
        # Any report has these words.
        rare -= {"yes", "no", *self.study.secrets}
        rare = {name for name in rare if not re.search(passages.whole_word(name), str(self.given))}
        secrets = {secret.lower() for secret in self.study.secrets}
        for file, text in self.written.texts.items():
            for word in secrets.intersection(re.findall(r"[^\W_]+", text.lower())):
                yield Leak("id or free text", f"{file}: {word}")
            for name in rare:
                if name in text and re.search(passages.whole_word(name), text):
                    yield Leak("rare name", f"{file}: {name}")

    def _unrounded(self):
        """Three decimals are 0.1 of a point. A smaller number may have three digits."""
        for name, table in self.written.results["tables"].items():
            for row in table:
                for column, value in row.items():
                    is_estimate = isinstance(value, float) and column not in _CONSTANTS
                    if is_estimate and value not in (round(value, 3), float(f"{value:.3g}")):
                        yield Leak("not rounded", f"{column} in {name}")

    def _marks(self):
        degrees = self.sets.people["degree"].to_numpy()
        by_site = [degrees[site & self.sets.present] for site in self.sets.sites.values()]
        for name, svg in self.written.figures.items():
            for fault in figures.personal_marks(svg, by_site):
                yield Leak("mark for one person", f"{name}: {fault}")


def _quotes(text, name):
    """Whether the text has the name between any language's quotation marks."""
    return name in text and bool(re.search(_OPENS + re.escape(name) + _CLOSES, text))
