"""Audits what generated studies write, and counts the figures that they hide.

`python -m benches.privacy` takes the seeds from 0 to 299, and `python -m benches.privacy 7 9` takes
7 and 8. If `HIDDENPOP_RELEASED` names the folder of a release, that then runs the same studies.
With `--prepared`, the studies also join, derive, filter and split their data, and no release runs.
"""

import os
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from benches.pages import markdown
from tests.privacy.audit import Audit
from tests.privacy.running import languages, write_outputs
from tests.privacy.studies import generate

#: Figures are slow, so only one study in this many draws them.
DRAWS_EVERY = 15


def report(seeds: range, *, prepared: bool) -> None:
    """Prints each study's first leak of each kind, then the totals. The languages take turns."""
    studies, leaks, hidden, cells = Counter[str](), Counter[str](), 0, 0
    for seed in seeds:
        with tempfile.TemporaryDirectory() as name:
            study, results = generate(seed, Path(name), prepared=prepared), Path(name, "results")
            language = languages()[seed % len(languages())]
            write_outputs(study, results, draws=seed % DRAWS_EVERY == 0, language=language)
            audit = Audit(study, results)
        of_study, (hidden_here, cells_here) = audit.leaks(), audit.hidden_cells()
        hidden, cells = hidden + hidden_here, cells + cells_here
        examples = dict(reversed(of_study))
        for kind, detail in examples.items():
            print(f"seed {seed}, {kind}: {detail}", flush=True)
        studies.update(examples.keys())
        leaks.update(leak.kind for leak in of_study)
    rows = [[kind, studies[kind], leaks[kind]] for kind in sorted(leaks)]
    print(markdown(["Leak", "Studies", "Findings"], rows) if rows else "No leak was found.")
    print(f"{len(seeds)} studies hide {hidden:,} of {cells:,} cells: {hidden / cells:.1%}.")


if __name__ == "__main__":
    limits = [int(argument) for argument in sys.argv[1:] if argument != "--prepared"]
    report(range(*limits or [300]), prepared="--prepared" in sys.argv)
    released = os.environ.pop("HIDDENPOP_RELEASED", None)
    if released and "--prepared" not in sys.argv:
        print("\nThe release", flush=True)
        command = [sys.executable, "-m", "benches.privacy", *sys.argv[1:]]
        subprocess.run(command, env=os.environ | {"PYTHONPATH": released}, check=True)
