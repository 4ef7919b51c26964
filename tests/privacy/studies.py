"""Small invented studies, full of things that must not be published."""

import json
import tomllib
from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl

SITES = ("Northgate", "Southbank", "Harbour")
#: One person's network size, which no sentence may quote.
ODD_DEGREE = 977


@dataclass
class Study:
    path: Path
    #: The respondents as the study analyses them. `round` is 0, or the year of an earlier round.
    people: pl.DataFrame
    #: Ids, coupons and free text.
    secrets: set[str] = field(default_factory=set)

    @property
    def settings(self):
        return tomllib.loads(self.path.read_text("utf-8"))


def study_in(path):
    """A study of one plain file, with the columns `id`, `recruiter` and `degree`."""
    file = tomllib.loads(path.read_text("utf-8"))["data"]["file"]
    people = pl.read_csv(path.parent / file, infer_schema_length=None).with_columns(round=0)
    return Study(path, people, set(people["id"]))


def generate(seed, folder, *, hide_under=5, prepared=False):
    """Writes a study file and its data into a folder.

    A `prepared` study also joins, derives, filters and splits its data, which the release cannot.
    """
    rng = np.random.default_rng(seed)
    sites = SITES[: rng.choice([1, 2, 3], p=[0.4, 0.35, 0.25])]
    surveys = {0: _survey(rng, sites, 0)}
    settings = _settings(rng, sites, surveys[0])
    settings["privacy"] = {"hide_under": hide_under, "forest": bool(rng.random() < 0.5)}
    settings["privacy"]["show_ids"] = not hide_under
    for earlier in settings.get("round", []):
        surveys[earlier["year"]] = _survey(rng, sites, earlier["year"])
    folder.mkdir(parents=True, exist_ok=True)
    exports = dict(surveys)
    if prepared:
        _add_preparation(settings, surveys[0])
        for year in surveys:
            surveys[year], exports[year] = _unprepared(rng, surveys[year], settings)
        tested = exports[0].select("id", "syphilis").drop_nulls()
        tested.write_csv(folder / "laboratory.csv")
        exports[0] = exports[0].drop("syphilis")
    for year, export in exports.items():
        export = export.drop("round").with_columns(pl.col("age").fill_null(999))
        if "coupon" in settings["data"]:
            export = export.drop("recruiter")
        else:
            export = export.drop("coupon", "given_a", "given_b", "given_c")
        export.write_csv(folder / f"{year or 'survey'}.csv")
    lines = [f"{key} = {_toml(value)}\n" for key, value in settings.items()]
    (folder / "study.toml").write_text("".join(lines), "utf-8")
    people, rows = pl.concat(surveys.values()), pl.concat(exports.values(), how="diagonal")
    secret_columns = ("id", "coupon", "given_a", "given_b", "given_c", "comment")
    secrets = {value for name in secret_columns for value in rows[name].drop_nulls()}
    return Study(folder / "study.toml", people, secrets)


def _add_preparation(settings, survey):
    settings["data"] |= {
        "keep": f"consent = 'yes' AND id <> '{survey['id'][-1]}out'",
        "multiple": {"venues": " "},
        "join": [{"file": "laboratory.csv", "on": "id"}],
    }
    either = "WHEN hiv = 'positive' OR syphilis = 'yes' THEN 'yes' ELSE 'no'"
    settings["derive"] = {"infected": f"CASE WHEN id = '{survey['id'][9]}' THEN NULL {either} END"}
    settings["labels"] = {"school": {"1": "primary", "2": "higher", "3": "higher"}}
    settings["section"][0]["indicators"] += [
        {"variable": "infected", "category": "yes", "title": "Infected"},
        {"variable": "venues", "title": "Venues"},
    ]


def _unprepared(rng, survey, settings):
    """The people as they are analysed, and the file, whose last row is of one who refused."""
    answers = ["bar", "park", "bar park", "blorvia park", None]
    venues = rng.choice(np.array(answers, object), survey.height, p=[0.4, 0.3, 0.27, 0.015, 0.015])
    survey = survey.with_columns(pl.Series("venues", list(venues)), consent=pl.lit("yes"))
    refused = survey.tail(1).with_columns(
        pl.col("id", "given_a", "given_b", "given_c") + "out",
        recruiter="id",
        coupon="given_a",
        comment=pl.lit(None, pl.String),
        syphilis=pl.lit("no"),
        consent=pl.lit("no"),
    )
    derived = {name: pl.sql_expr(text) for name, text in settings["derive"].items()}
    return survey.with_columns(**derived), pl.concat([survey, refused])


def _toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f'"{key}" = {_toml(item)}' for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[\n" + ",\n".join(map(_toml, value)) + "]"
    return json.dumps(value)


def _survey(rng, sites, year):
    parts = [_site(rng, site, year) for site in sites]
    return pl.concat(parts).with_columns(round=pl.lit(year, pl.Int64))


def _recruiters(rng, n):
    """Each person's recruiter, or -1 for a seed. Nobody has more than three recruits."""
    recruiters = [-1] * int(rng.integers(3, 8))
    coupons = list(range(len(recruiters))) * 3
    while len(recruiters) < n:
        recruiters.append(coupons.pop(int(rng.integers(min(len(coupons), 25)))))
        coupons += [len(recruiters) - 1] * 3
    return recruiters


def _site(rng, site, year):
    n = int(rng.integers(60, 201))
    recruiters, ids = _recruiters(rng, n), [f"Q{site[0]}{year}x{i:03}" for i in range(n)]
    coupons = [
        f"K{ids[i]}s" if by < 0 else f"K{ids[by]}{'abc'[recruiters[:i].count(by)]}"
        for i, by in enumerate(recruiters)
    ]
    degree = 4 + rng.negative_binomial(2, 0.2, n)
    if rng.random() < 0.2:
        degree[rng.integers(n)] = ODD_DEGREE
    first_day = date(year or 2025, 1, 1)
    columns = {
        "id": ids,
        "recruiter": [None if by < 0 else ids[by] for by in recruiters],
        "coupon": coupons,
        **{f"given_{letter}": [f"K{id}{letter}" for id in ids] for letter in "abc"},
        "degree": degree,
        "date": [str(first_day + timedelta(i // 3)) for i in range(n)],
        "site": [site] * n,
        **_answers(rng, n),
    }
    numbers = ("degree", "age", "vl", "injects", "school")
    return pl.DataFrame(
        pl.Series(name, list(values), pl.Int64 if name in numbers else pl.String)
        for name, values in columns.items()
    )


def _answers(rng, n):
    def draw(values, weights=None):
        return rng.choice(np.array(values, object), n, p=weights)

    def plant(column, value, chance):
        """Gives the value to between one and six people, in some sites."""
        if rng.random() < chance:
            column[rng.choice(n, rng.integers(1, 7), replace=False)] = value
        return column

    def yes_or_no(*chances):
        chance = rng.choice(chances)
        return draw(["yes", "no"], [chance, 1 - chance])

    def follow_up(asked, *chances):
        return np.where(asked, plant(yes_or_no(*chances), None, 0.25), None)

    hiv = np.where(yes_or_no(0.03, 0.15, 0.3, 0.45) == "yes", "positive", "negative").astype(object)
    if rng.random() < 0.25:
        hiv[rng.integers(n)] = "negatve"
    plant(hiv, None, 0.3)
    aware = follow_up(hiv == "positive", 0.6, 0.85, 1)
    treated = follow_up(aware == "yes", 0.6, 0.9, 1)
    syphilis = plant(yes_or_no(0.02, 0.1, 0.3), None, 0.2)
    drug = plant(draw(["heroin", "cocaine", "speed"], [0.6, 0.3, 0.1]), "zorblax", 0.5)
    comment = np.full(n, None, object)
    for person in rng.choice(n, 2, replace=False):
        comment[person] = "quux" + "".join(rng.choice(list("bdfgklmp"), 6))
    # In some sites, a few people on treatment said that they did not know their status.
    if n % 4 == 0:
        aware[np.flatnonzero(treated == "yes")[: n % 7]] = "no"
    return {
        "hiv": hiv,
        "aware": aware,
        "treated": treated,
        "vl": np.where(treated == "yes", draw([40, 200, 30000], [0.5, 0.3, 0.2]), None),
        "syphilis": syphilis,
        "cured": follow_up(syphilis == "yes", 0.5, 0.9),
        "gender": plant(plant(draw(["man", "woman"], [0.65, 0.35]), "vexling", 0.5), None, 0.2),
        "drug": plant(plant(drug, "mirthane", 0.3), None, 0.3),
        "school": plant(draw([1, 2]), 3, 0.6),
        "injects": np.where(yes_or_no(0.03, 0.4, 0.97) == "yes", 1, 0),
        "age": plant(draw(range(18, 56)), None, 0.3),
        "clinic": yes_or_no(0.03, 0.2, 0.3),
        "comment": comment,
    }


def _settings(rng, sites, survey):
    def some(options, fewest, most):
        chosen = rng.choice(len(options), rng.integers(fewest, most + 1), replace=False)
        return [options[position] for position in chosen]

    def happens(chance):
        return rng.random() < chance

    data = {"file": "survey.csv", "id": "id", "degree": "degree", "time": "date", "year": 2025}
    data["missing"] = {"age": [999]}
    if happens(0.3):
        data |= {"coupon": "coupon", "coupons": ["given_a", "given_b", "given_c"]}
    else:
        data["recruiter"] = "recruiter"
    sizes = [{"known": 1000 * int(rng.integers(2, 9))} for _ in sites]
    if len(sites) > 1:
        data["site"] = "site"
        sizes = [size | {"site": site} for size, site in zip(sizes, sites, strict=True)]
    if happens(0.2):
        del sizes[0]["known"]
        sizes[0]["multipliers"] = [{"variable": "clinic", "count": 600, "title": "Register"}]
        sizes[0]["estimates"] = [{"title": "Map", "estimate": 3000, "lower": 1500, "upper": 6000}]
    elif happens(0.1):
        sizes.pop()
    left_out = str(rng.choice(survey["id"]))
    others = [
        [{"variable": "hiv"}],
        [{"variable": "hiv", "category": "negative"}],
        [{"variable": "hiv", "category": "positive", "where": "age < 22"}],
        [{"variable": "syphilis", "category": "yes", "where": f"id <> '{left_out}'"}],
        [{"variable": "syphilis", "category": "yes", "main": True}, {"variable": "cured"}],
        [{"variable": "cured", "category": "yes", "where": "syphilis = 'yes'"}],
        [{"variable": "aware", "category": "yes"}],
        [{"variable": "drug"}],
        [{"variable": "drug", "category": "heroin"}, {"variable": "drug", "category": "cocaine"}],
        [{"variable": "gender"}],
        [{"variable": "school"}],
        [{"variable": "clinic", "category": "yes"}],
        [{"variable": "injects", "statistic": "mean"}],
        [{"variable": "age"}],
        [{"variable": "age", "statistic": "median", "where": "hiv = 'positive'"}],
        [{"variable": "age", "breaks": [19, 40]}],
        [{"variable": "comment"}],
    ]
    indicators = [{"variable": "hiv", "category": "positive", "main": True}]
    indicators += [indicator for group in some(others, 1, 4) for indicator in group]
    for letter, indicator in zip("ABCDEFGHI", indicators, strict=False):
        indicator["title"] = f"Item {letter}"
    subgroups = [{"variable": name} for name in ("gender", "drug", "school")]
    settings = {
        "version": 1,
        "seed": 7001,
        "data": data,
        "analysis": {"estimator": str(rng.choice(["auto", "rds2", "ss"])), "replicates": 333},
        "size": sizes,
        "section": [{"title": "Results", "indicators": indicators}],
        "subgroup": some([*subgroups, {"variable": "age", "breaks": [20, 35]}], 0, 2),
    }
    if happens(0.5):
        settings["labels"] = {"school": {"1": "primary", "2": "secondary", "3": "college"}}
    if happens(0.5):
        steps = {"aware": "aware", "treated": "treated", "suppressed": "vl < 1000"}
        settings["cascade"] = {"positive": "hiv = 'positive'", **steps}
        if happens(0.2):
            settings["cascade"]["where"] = "age < 45"
    if happens(0.5):
        outcome = str(rng.choice(["hiv = 'positive'", "syphilis = 'yes'"]))
        predictors = some(["gender", "drug", "school", "age"], 1, 2)
        settings["regression"] = [{"title": "Risks", "outcome": outcome, "predictors": predictors}]
        if happens(0.2):
            settings["regression"][0]["where"] = f"id <> '{left_out}'"
    if happens(0.25):
        size = dict.fromkeys(sites, 4000) if len(sites) > 1 else 4000
        settings["round"] = [
            {"file": f"{year}.csv", "year": year, "population_size": size}
            for year in some([2019, 2022], 1, 2)
        ]
    return settings
