"""Turns a function of numbers into straight-line code for its values and its exact Jacobian.

The function is called once, with symbols that record what is done to them. So a model is written
once, in ordinary arithmetic and the functions below, which work on plain numbers too. Only it must
branch with `where`, not with ``if``.

>>> compiled(lambda x, y: [x * exp(y)], 2, by=2)(3.0, 0.0)  # the value, and its two partials
(3.0, 1.0, 3.0)
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

_DEEPEST = 12  # nested expressions in one line of the generated code


class Symbol:
    """An expression. ``partials`` maps it to its derivative by each of its operands."""

    def __init__(self, form: str, operands: tuple[Any, ...], partials: Any, known: Any) -> None:
        self.form, self.operands, self.partials, self.known = form, operands, partials, known

    def __add__(self, other: Any) -> Any:
        return self if other == 0 else _symbol("{} + {}", (self, other), lambda _: (1, 1))

    def __sub__(self, other: Any) -> Any:
        return self if other == 0 else _symbol("{} - {}", (self, other), lambda _: (1, -1))

    def __rsub__(self, other: Any) -> Any:
        return _symbol("{} - {}", (other, self), lambda _: (1, -1))

    def __neg__(self) -> Any:
        return self.operands[0] if self.form == "-{}" else _symbol("-{}", (self,), lambda _: (-1,))

    def __mul__(self, other: Any) -> Any:
        if other in (0, 1, -1):
            return other and (self if other == 1 else -self)
        return _symbol("{} * {}", (self, other), lambda _: (other, self))

    def __truediv__(self, other: Any) -> Any:
        return self * (1.0 / other)

    def __rtruediv__(self, other: Any) -> Any:
        return other * _symbol("1.0 / {}", (self,), lambda y: (-(y * y),))

    def __abs__(self) -> Any:
        return _symbol("abs({})", (self,), lambda _: (where(self < 0.0, -1.0, 1.0),))

    def __lt__(self, other: Any) -> Any:
        return _symbol("{} < {}", (self, other), lambda _: (0, 0))

    def __gt__(self, other: Any) -> Any:
        return _symbol("{} > {}", (self, other), lambda _: (0, 0))

    def __bool__(self) -> bool:
        raise TypeError("a model cannot branch on a symbol; use where()")

    __radd__, __rmul__ = __add__, __mul__


def _symbol(form: str, operands: tuple[Any, ...], partials: Any) -> Any:
    """The same expression is the same symbol, and so is worked out only once."""
    known = next(each.known for each in operands if type(each) is Symbol)
    return known.setdefault((form, *operands), Symbol(form, operands, partials, known))


def _function(name: str, slope: Callable[[Any, Any], Any]) -> Callable[[float], float]:
    plain = getattr(math, name)

    def function(x: Any) -> Any:
        if type(x) is not Symbol:
            return plain(x)
        return _symbol(name + "({})", (x,), lambda y: (slope(x, y),))

    return function


exp = _function("exp", lambda _, y: y)
expm1 = _function("expm1", lambda _, y: y + 1.0)
log = _function("log", lambda x, _: 1.0 / x)
sqrt = _function("sqrt", lambda _, y: 0.5 / y)
tan = _function("tan", lambda _, y: 1.0 + y * y)
sin: Callable[[float], float] = _function("sin", lambda x, _: cos(x))
cos: Callable[[float], float] = _function("cos", lambda x, _: -sin(x))


def where(condition: Any, yes: float, no: float) -> float:
    """``yes if condition else no``, though both may be worked out."""
    if type(condition) is not Symbol:
        return yes if condition else no
    chosen: float = _symbol(
        "{1} if {0} else {2}",
        (condition, yes, no),
        lambda _: (0, where(condition, 1.0, 0.0), where(condition, 0.0, 1.0)),
    )
    return chosen


def larger(a: float, b: float) -> float:
    """``max(a, b)``."""
    return where(a > b, a, b)


def between(value: float, low: float, high: float) -> float:
    """`numeric.clamp`, for symbols too."""
    return where(value < low, low, where(value > high, high, value))


def surrogate(value: float, *partials: tuple[float, float]) -> float:
    """``value``, but with these derivatives: pairs of a quantity and the slope by it.

    For what is flat in places, such as a dead zone, and for holding a parameter's slope back.
    """
    operands = value, *(quantity for quantity, _ in partials)
    if Symbol not in map(type, operands):
        return value
    own = 0, *(slope for _, slope in partials)
    result: float = _symbol("{0}", (*operands, *own[1:]), lambda _: own)
    return result


def compiled(
    function: Callable[..., Sequence[float]], arguments: int, rows: int | None = None, by: int = 0
) -> Callable[..., tuple[float, ...]]:
    """A quick ``function``. After its results come the derivatives, row by row, of the first
    ``rows`` of them (by default all) by its first ``by`` arguments.
    """
    known: dict[Any, Symbol] = {}
    inputs = [Symbol(f"x{index}", (), None, known) for index in range(arguments)]
    results: list[Any] = list(function(*inputs))
    if by:
        results += _jacobian(results[:rows], inputs[:by], list(known.values()))
    scope = dict(vars(math))
    exec(_source(inputs, results, list(known.values())), scope)
    generated: Callable[..., tuple[float, ...]] = scope["generated"]
    return generated


def _jacobian(outputs: list[Any], inputs: list[Symbol], symbols: list[Symbol]) -> list[Any]:
    """By the chain rule, eliminating first the step that takes the fewest products (Markowitz)."""
    sources: dict[Any, dict[Any, Any]] = {each: {} for each in inputs}  # with the slope by each
    users: dict[Any, dict[Any, None]] = {each: {} for each in inputs}

    def link(user: Any, source: Any, slope: Any) -> None:
        if type(source) is Symbol and source in users and slope != 0:
            sources[user][source] = sources[user].get(source, 0) + slope
            users[source][user] = None

    for symbol in symbols:
        sources[symbol] = {}
        for operand, slope in zip(symbol.operands, symbol.partials(symbol), strict=False):
            link(symbol, operand, slope)
        if sources[symbol]:
            users[symbol] = {}
    for row, output in enumerate(outputs):
        sources[row] = {}
        link(row, output, 1)
    inner = dict.fromkeys(each for each in symbols if each in users)
    while inner:
        step = min(inner, key=lambda each: len(sources[each]) * len(users[each]))
        del inner[step]
        for source in sources[step]:
            del users[source][step]
        for user in users[step]:
            outer = sources[user].pop(step)
            for source, slope in sources[step].items():
                link(user, source, outer * slope)
    return [sources[row].get(each, 0.0) for row in range(len(outputs)) for each in inputs]


def _source(inputs: list[Symbol], results: list[Any], symbols: list[Symbol]) -> str:
    """Drops what no result needs, and names only what is used twice."""
    uses = Counter(each for each in results if type(each) is Symbol)
    for symbol in reversed(symbols):
        if uses[symbol]:
            uses.update(symbol.operands[: 1 if symbol.form == "{0}" else None])
    texts: dict[Any, tuple[str, int]] = {each: (each.form, 0) for each in inputs}

    def written(value: Any) -> tuple[str, int]:
        return texts.get(value, ("", 0)) if type(value) is Symbol else (f"({float(value)!r})", 0)

    lines = [f"def generated({', '.join(each.form for each in inputs)}):"]
    for symbol in filter(uses.get, symbols):
        operands, depths = zip(*map(written, symbol.operands), strict=True)
        texts[symbol] = text, depth = f"({symbol.form.format(*operands)})", max(depths) + 1
        if uses[symbol] > 1 or depth > _DEEPEST:
            texts[symbol] = f"t{len(lines)}", 0
            lines.append(f"    t{len(lines)} = {text}")
    return "\n".join([*lines, f"    return {', '.join(written(each)[0] for each in results)},"])
