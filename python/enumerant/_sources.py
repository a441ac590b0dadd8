"""A digest of a function's source that no version of Python changes.

Bytecode differs from one version to the next, and so does `ast.dump`. The syntax tree does not,
once its empty fields are left out. Comments, docstrings and layout are no part of it.
"""

import ast
import functools
import hashlib
import linecache
import types
from typing import Any

_Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
# The decorators have done their work by the time that there is a function, and defaults are values.
_IGNORED = {"ctx", "kind", "type_comment", "decorator_list", "returns", "annotation", "defaults"}


def _plain(node: Any) -> Any:
    if isinstance(node, list):
        return [_plain(each) for each in node if not _is_docstring(each)]
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if not isinstance(node, ast.AST):
        return node
    fields = ((name, value) for name, value in ast.iter_fields(node) if name not in _IGNORED)
    return type(node).__name__, [(name, _plain(value)) for name, value in fields if value]


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


@functools.lru_cache(maxsize=16)
def _definitions(source: str) -> dict[tuple[str, int], list[_Definition]]:
    """The functions of a file, by the name and the first line that their code has."""
    found: dict[tuple[str, int], list[_Definition]] = {}
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, _Definition):
            line = min(each.lineno for each in [node, *getattr(node, "decorator_list", ())])
            found.setdefault((getattr(node, "name", "<lambda>"), line), []).append(node)
    return found


def source_digest(function: types.FunctionType) -> bytes | None:
    """`None` if there is no source, as at a prompt. Lambdas that share a line share a digest."""
    code = function.__code__
    try:
        definitions = _definitions(
            "".join(linecache.getlines(code.co_filename, function.__globals__))
        )
    except (SyntaxError, ValueError):
        return None
    nodes = definitions.get((code.co_name, code.co_firstlineno))
    return hashlib.sha256(ascii(_plain(nodes)).encode()).digest() if nodes else None
