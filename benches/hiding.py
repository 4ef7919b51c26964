"""The processor time that hiding takes in the large study, with rare cells in every site."""

import re
import time
import timeit
from pathlib import Path

import numpy as np
import polars as pl

import hiddenpop as hp
from benches.big_study import written
from hiddenpop.study.privacy.hiding import protected
from hiddenpop.study.results import parts_of


def with_rare_cells(people: int, *, is_untidy: bool) -> Path:
    """Every site has a rare gender, which gives each indicator rare cells. An untidy study also has
    a rare answer to 80 questions, one blank in a hundred, and ten questions that follow a yes.
    """
    path, rng = written(people), np.random.default_rng(1)
    frame = pl.read_csv(path.with_name("survey.csv"))

    def planted(name: str, value: object) -> pl.Series:
        rows = [site * people + rng.choice(people, 2, replace=False) for site in range(3)]
        return frame[name].clone().scatter(np.sort(np.concatenate(rows)), value)  # type: ignore[arg-type]

    for number in range(100 if is_untidy else 0):
        column = planted(f"q{number}", 9) if number % 5 < 4 else frame[f"q{number}"]
        is_blank = rng.random(len(frame)) < 0.01
        if 1 <= number <= 10:
            is_blank |= (frame["q0"] != 1).fill_null(value=True).to_numpy()
        frame = frame.with_columns(column.scatter(np.flatnonzero(is_blank), None))
    frame.with_columns(planted("gender", "other")).write_csv(path.with_name("survey.csv"))
    # Estimating the sizes takes long, and does not change what is hidden.
    text = re.sub(r"prior\.median", "known", path.read_text("utf-8"))
    path.write_text(f'{text}\n[analysis]\nestimator = "rds2"', encoding="utf-8")
    return path


def seconds(people: int, *, is_untidy: bool) -> float:
    """The least of three runs."""
    study = hp.study.load(with_rare_cells(people, is_untidy=is_untidy))
    findings = parts_of(study.run())[0].for_analyst
    return min(
        timeit.repeat(lambda: protected(findings), timer=time.process_time, repeat=3, number=1)
    )


if __name__ == "__main__":
    for name, is_untidy in (("A rare gender", False), ("Untidy", True)):
        small, large = (seconds(people, is_untidy=is_untidy) for people in (500, 5000))
        print(f"{name}: {small:.2f} s for 3 sites of 500, and {large:.2f} s for 3 of 5,000.")
