"""The shape of the package: its public names, and the direction of its imports."""

import ast
import graphlib
import sys
from pathlib import Path

import smef_exact

PACKAGE = Path(smef_exact.__file__).parent


def _imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = path.parents[node.level - 1].relative_to(PACKAGE).parts
            for alias in node.names:
                yield (*base, *(node.module or alias.name).split("."))[0]


def test_imports_between_the_parts_point_one_way():
    uses = {}
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        uses.setdefault(part, set()).update(set(_imports(path)) - {part})
    order = list(graphlib.TopologicalSorter(uses).static_order())
    assert order.index("instance") < order.index("proof") < order.index("solving") < order.index("cli")


def test_the_checker_imports_the_standard_library_only():
    nodes = list(ast.walk(ast.parse((PACKAGE / "proof/checker.py").read_text(encoding="utf-8"))))
    modules = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    modules += ["." * node.level + (node.module or "") for node in nodes if isinstance(node, ast.ImportFrom)]
    assert {module.split(".")[0] for module in modules} <= sys.stdlib_module_names


def test_every_public_name_is_documented_and_no_module_hides_it():
    reference = (Path(__file__).parents[1] / "docs/python.md").read_text(encoding="utf-8")
    for name in set(smef_exact.__all__) - {"__version__"}:
        assert callable(getattr(smef_exact, name))
        assert f"`{name}" in reference
        assert not (PACKAGE / f"{name}.py").exists() or name[0].isupper()
