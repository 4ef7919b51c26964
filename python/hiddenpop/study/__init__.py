"""A whole analysis, stated once in a study file.

`load("study.toml").run()` computes every result and writes nothing. Its `write(folder)` makes the
report, the workbook, the JSON and the figures.
"""

from hiddenpop.study.file import Study, from_dict, load
from hiddenpop.study.results import StudyResults

__all__ = ["Study", "StudyResults", "from_dict", "load"]
