"""Formulas as text, parsed against a short allow-list and evaluated with NumPy or PyTensor."""

import ast
import math
import operator
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any

import numpy as np

from bayesgeo.errors import InputError

MAX_LENGTH = 500
MAX_DEPTH = 40
_RADIAN = math.pi / 180

# Each takes the array module first, so that one table serves NumPy and PyTensor. Angles are in degrees.
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "ln": lambda xp, x: xp.log(x),
    "log10": lambda xp, x: xp.log(x) / math.log(10),
    "exp": lambda xp, x: xp.exp(x),
    "sqrt": lambda xp, x: xp.sqrt(x),
    "sin": lambda xp, x: xp.sin(x * _RADIAN),
    "cos": lambda xp, x: xp.cos(x * _RADIAN),
    "tan": lambda xp, x: xp.tan(x * _RADIAN),
    "asin": lambda xp, x: xp.arcsin(x) / _RADIAN,
    "atan": lambda xp, x: xp.arctan(x) / _RADIAN,
    "min": lambda xp, x, y: xp.minimum(x, y),
    "max": lambda xp, x, y: xp.maximum(x, y),
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: lambda x: x,
}
# A comparison is 1 where it holds and 0 where it does not, so that a formula can state a table.
_COMPARISONS: dict[type, Callable[..., Any]] = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_ALLOWED = f"Use numbers, names, + - * / ^ < <= > >=, brackets and the functions {', '.join(FUNCTIONS)}."


@dataclass(frozen=True)
class Expression:
    """A checked formula. `names` are its variables, in order of appearance."""

    text: str
    names: tuple[str, ...]
    _tree: ast.expr = field(repr=False, compare=False)

    def __call__(self, values: Mapping[str, Any], xp: ModuleType = np) -> Any:
        """Evaluate it. Where it is undefined the result is NaN or infinite, without a warning."""
        with np.errstate(all="ignore"):
            return _evaluate(self._tree, values, xp)


def parse(text: str) -> Expression:
    """Check a formula's text. Anything but arithmetic and the listed functions is an `InputError`."""
    if len(text) > MAX_LENGTH:
        raise InputError(
            f"the formula has over {MAX_LENGTH} characters. Name its parts under [terms].", kind="bad-model"
        )
    if "#" in text:
        raise InputError(f"'#' is not allowed in a formula. {_ALLOWED}", kind="bad-model")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(" ".join(text.replace("^", "**").split()), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise InputError(f"{text!r} is not a formula. {_ALLOWED}", kind="bad-model") from error
    return Expression(text, tuple(dict.fromkeys(_check(tree, 0))), tree)


def _check(node: ast.expr, depth: int) -> list[str]:
    if depth > MAX_DEPTH:
        raise InputError("the formula is nested too deeply. Name its parts under [terms].", kind="bad-model")
    match node:
        case ast.Constant(value=int() | float() as value) if not isinstance(value, bool) and value < 1e300:
            return []
        case ast.Name(id=name) if name not in FUNCTIONS:
            return [name]
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            children = [left, right]
        case ast.Compare(left=left, ops=[relation], comparators=[right]) if type(relation) in _COMPARISONS:
            children = [left, right]
        case ast.UnaryOp(op=sign, operand=operand) if type(sign) in _OPERATORS:
            children = [operand]
        case ast.Call(func=ast.Name(id=name), args=children, keywords=[]) if name in FUNCTIONS:
            wanted = FUNCTIONS[name].__code__.co_argcount - 1
            if len(children) != wanted:
                raise InputError(f"{name} takes {wanted} value(s), and has {len(children)} here.", kind="bad-model")
        case _:
            raise InputError(f"{_shown(node)} is not allowed in a formula. {_ALLOWED}", kind="bad-model")
    return [name for child in children for name in _check(child, depth + 1)]


def _shown(node: ast.expr) -> str:
    try:
        return repr(ast.unparse(node)[:60])
    except (RecursionError, ValueError):
        return "that"


def _evaluate(node: ast.expr, values: Mapping[str, Any], xp: ModuleType) -> Any:
    match node:
        # NumPy floats overflow to infinity, where Python's numbers would raise or run for ever.
        case ast.Constant(value=int() | float() as value):
            return np.float64(value)
        case ast.Name(id=name):
            value = values[name]
            return np.float64(value) if isinstance(value, int | float) else value
        case ast.BinOp(left=left, op=op, right=right):
            return _OPERATORS[type(op)](_evaluate(left, values, xp), _evaluate(right, values, xp))
        case ast.Compare(left=left, ops=[relation], comparators=[right]):
            one, other = _evaluate(left, values, xp), _evaluate(right, values, xp)
            # The second part keeps a missing value missing.
            return _COMPARISONS[type(relation)](one, other) + 0 * (one - other)
        case ast.UnaryOp(op=sign, operand=operand):
            return _OPERATORS[type(sign)](_evaluate(operand, values, xp))
        case ast.Call(func=ast.Name(id=name), args=arguments):
            return FUNCTIONS[name](xp, *(_evaluate(argument, values, xp) for argument in arguments))
    raise AssertionError("parse admits no other node")
