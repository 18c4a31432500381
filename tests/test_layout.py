import ast
import tomllib

from helpers import ROOT

NOT_IN_RUNTIME = {"modc", "lark", "sympy", "symengine", "jinja2", "pandas", "matplotlib"}


def test_the_runtime_knows_nothing_of_the_compiler():
    for path in (ROOT / "runtime").rglob("*.py"):
        depth = len(path.relative_to(ROOT).parts) - 1
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                assert not {alias.name.split(".")[0] for alias in node.names} & NOT_IN_RUNTIME, path
            elif isinstance(node, ast.ImportFrom):
                assert node.level <= depth, path
                assert node.level or node.module.split(".")[0] not in NOT_IN_RUNTIME, path


def test_every_package_is_in_the_wheel():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = {
        path.parent.relative_to(ROOT).parts
        for top in ("modc", "runtime", "templates", "modfiles")
        for path in (ROOT / top).rglob("*.py")
    }
    assert {".".join(parts if parts[0] == "modc" else ("modc", *parts)) for parts in folders} == set(listed)
