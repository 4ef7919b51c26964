"""Fails where one package of hiddenpop uses a private member or module of another."""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).parents[1] / "python" / "hiddenpop"
#: Public members of named tuples and of `sys`, and the two packages that all others share.
ALLOWED = {"_asdict", "_replace", "_fields", "_getframe", "_common", "_core"}


def is_private(name: str) -> bool:
    return name.startswith("_") and not name.endswith("__") and name not in ALLOWED


def members(tree: ast.AST) -> Iterator[str]:
    """The names that the classes of a module define."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            yield node.attr
        for item in ast.walk(node) if isinstance(node, ast.ClassDef) else ():
            if isinstance(item, ast.FunctionDef):
                yield item.name
            elif isinstance(item, ast.AnnAssign):
                yield ast.unparse(item.target)


def trespasses(tree: ast.AST, package: str, own: set[str]) -> Iterator[tuple[int, str]]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and is_private(node.attr) and node.attr not in own:
            if ast.unparse(node.value) not in ("self", "super()", "argparse"):
                yield node.lineno, ast.unparse(node)
        elif isinstance(node, ast.ImportFrom) and node.module:
            for path in (f"{node.module}.{name.name}".split(".") for name in node.names):
                if path[0] == "hiddenpop" and path[1] != package and any(map(is_private, path)):
                    yield node.lineno, ".".join(path)


def main(root: Path) -> int:
    trees = {path: ast.parse(path.read_text("utf-8")) for path in sorted(root.rglob("*.py"))}
    package_of = {path: path.relative_to(root).parts[0] for path in trees}
    defined: dict[str, set[str]] = {}
    for path, tree in trees.items():
        defined.setdefault(package_of[path], set()).update(members(tree))
    found = [
        f"{path}:{line}: {name} is private to another package"
        for path, tree in trees.items()
        for line, name in trespasses(tree, package_of[path], defined[package_of[path]])
    ]
    print(*found or ["No package uses another's private members."], sep="\n")
    return len(found) > 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]) if sys.argv[1:] else ROOT))
