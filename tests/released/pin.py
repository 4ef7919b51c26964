"""Prints the pin of the hiddenpop that is installed.

Install the release in a clean environment, with its extras. Then, from `tests/`:

    python -m released.pin > released/COMMIT.json

The tests find the new file. A pin is never edited or made again.
"""

import json
import tempfile
import warnings
from pathlib import Path

from released.interface import interface


def describe():
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return interface(Path(folder))


def as_json(value, depth):
    """JSON with a line for each item, down to this depth."""
    if depth == 0:
        return json.dumps(value)
    if isinstance(value, list):
        return "[\n" + ",\n".join(as_json(item, depth - 1) for item in value) + "\n]"
    items = (
        f"{json.dumps(key)}: {as_json(item, 3 if key == 'tables' else depth - 1)}"
        for key, item in value.items()
    )
    return "{\n" + ",\n".join(items) + "\n}"


if __name__ == "__main__":
    print(as_json(describe(), depth=2))
