"""A study's report, workbook, JSON and figures, which are all replaced or not at all."""

import json
import os
from contextlib import suppress
from pathlib import Path

from hiddenpop._common.files import replacing_all
from hiddenpop._common.optional import require
from hiddenpop.errors import DataError
from hiddenpop.reporting import page
from hiddenpop.reporting.study_page import study_page
from hiddenpop.reporting.workbook import write_workbook
from hiddenpop.study.findings import Findings
from hiddenpop.study.results import StudyResults

#: A cell of a workbook holds this much text, and a little more.
_CELL = 30_000


def check_folder(folder: Path) -> None:
    """Refuses before the work is done, and not after."""
    page.check_packages()
    require("xlsxwriter")
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise DataError(f"{str(nearest)!r} is a file; give a folder for the results")


def write_outputs(results: StudyResults, found: Findings, path: str | os.PathLike[str]) -> None:
    folder = Path(path).expanduser()
    check_folder(folder)
    recorded = results.to_dict()
    made = study_page(results, found, recorded["settings"])
    images = {
        f"figures/{name}.{kind}": content
        for name, figure in made.figures.items()
        for kind, content in (("svg", figure.svg), ("png", figure.png))
        if content is not None
    }
    recorded |= {"methods": made.methods.paragraph, "figures": list(images)}
    settings = json.dumps(recorded["settings"], ensure_ascii=False)
    about = [
        ("Study", found.settings.title),
        ("Version of hiddenpop", recorded["version"]),
        ("Methods", made.methods.paragraph),
        ("Blank cells", "A blank count or estimate is hidden, or does not exist; see Status."),
        *((f"No result: {what}", error) for what, error in recorded["errors"].items()),
        *((f"SHA-256 of {name}", digest) for name, digest in found.inputs.hashes.items()),
        *(
            ("Settings", settings[start : start + _CELL])
            for start in range(0, len(settings), _CELL)
        ),
    ]
    with replacing_all(folder, _earlier_figures(folder), found.inputs.paths) as staged:
        (staged / "report.html").write_text(made.html, encoding="utf-8")
        (staged / "results.json").write_text(json.dumps(recorded, indent=1), encoding="utf-8")
        write_workbook(about, results.tables, staged / "tables.xlsx")
        (staged / "figures").mkdir()
        for name, content in images.items():
            (staged / name).write_bytes(content)


def _earlier_figures(folder: Path) -> list[Path]:
    """Those that the last run wrote, which must not outlive its results."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        names = json.loads((folder / "results.json").read_text("utf-8"))["figures"]
        return [Path("figures", Path(name).name) for name in names]
    return []
