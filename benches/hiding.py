"""The processor time that hiding takes in the large study, with rare cells in every site."""

import re
import time
from pathlib import Path

import numpy as np
import polars as pl

import hiddenpop as hp
from benches.big_study import written
from hiddenpop.study.privacy.hiding import protected
from hiddenpop.study.results import parts_of


def with_rare_cells(people: int) -> Path:
    """Every site has a rare gender, and a rare answer to each question that has categories. One
    answer in a hundred is blank, and ten questions follow a yes to the first.
    """
    path, rng = written(people), np.random.default_rng(1)
    frame = pl.read_csv(path.with_name("survey.csv"))

    def planted(name: str, value: object) -> pl.Series:
        rows = [site * people + rng.choice(people, 2, replace=False) for site in range(3)]
        return frame[name].clone().scatter(np.sort(np.concatenate(rows)), value)  # type: ignore[arg-type]

    for number in range(100):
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


def seconds(people: int) -> float:
    findings = parts_of(hp.study.load(with_rare_cells(people)).run())[0].for_analyst
    start = time.process_time()
    protected(findings)
    return time.process_time() - start


if __name__ == "__main__":
    small, large = seconds(500), seconds(5000)
    print(f"3 sites of 500: {small:.2f} s. Of 5,000: {large:.2f} s, or {large / small:.1f} times.")
