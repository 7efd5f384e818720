"""IF and its kin. Where data decides, only the branch that is taken is ever calculated."""

from collections.abc import Callable, Container, Sequence, Set
from functools import partial

from sheetopt.workbook.address import Area, Cell
from sheetopt.workbook.formula import cases, error_tests, lambdas, symbolic
from sheetopt.workbook.formula.arrays import Areas, Array, Filtered, Value, Vector
from sheetopt.workbook.formula.broadcast import Operand, elementwise, pick
from sheetopt.workbook.formula.closures import holds_function
from sheetopt.workbook.formula.context import Code, Context
from sheetopt.workbook.formula.faults import Failure, NeedsNumbers
from sheetopt.workbook.formula.lambdas import Compiles
from sheetopt.workbook.formula.references import contents, intersect
from sheetopt.workbook.formula.scalars import (
    SYMBOLS,
    Choice,
    Scalar,
    caught,
    choose,
    to_condition,
    to_number,
    unguarded,
    with_errors_of,
    zero_for_blank,
)
from sheetopt.workbook.formula.syntax import Chain, Literal, Node, literal
from sheetopt.workbook.formula.vectors import rescued
from sheetopt.workbook.values import Error

Form = Callable[[Compiles, tuple[Node, ...], bool], Code]


def _branch(compiler: Compiles, node: Node, array: bool) -> Code:
    return compiler.raw(literal(0.0) if node == literal(None) else node, array)


def _operand(context: Context, cell: Cell, code: Code, array: bool) -> Operand:
    value = code(context, cell)
    return contents(context, intersect(value, cell) if type(value) is Area and not array else value)


def _outcomes(
    context: Context, cell: Cell, codes: Sequence[Code], array: bool
) -> list[Operand] | None:
    """The branches that the variables choose between. One whole branch is the result.

    None unless they can be merged cell by cell, for which they need one shape. In an ordinary
    formula a range may go whole to SUM or be cut to one cell, and which is not known here.
    """
    values = [code(context, cell) for code in codes]
    if any(map(holds_function, values)):
        raise NeedsNumbers("a choice between functions")
    if Filtered in map(type, values) or (Area in map(type, values) and cases.is_open(context)):
        return None
    shapes = {(x.rows, x.columns) if isinstance(x, Area | Array) else (1, 1) for x in values}
    has_range = Area in map(type, values) and shapes != {(1, 1)}
    if len(shapes) > 1 or (has_range and not array) or Areas in map(type, values):
        return None
    return [contents(context, value) for value in values]


def _taken(context: Context, cell: Cell, place: Scalar, codes: Sequence[Code], first: int) -> Value:
    """The branch at this place, counting from `first`, in the case that is being read."""
    try:
        number = int(cases.whole(context, place)) - first
    except Failure as failure:
        return failure.error
    except NeedsNumbers as need:
        need.args = need.args or ("a choice between ranges",)
        raise
    return codes[number](context, cell) if 0 <= number < len(codes) else Error.VALUE


def _apply(function: Callable[..., Scalar], operands: list[Operand]) -> Value:
    if any(isinstance(operand, Array) for operand in operands):
        return elementwise(function, operands)
    return function(*operands)


def _either(condition: Scalar, yes: Scalar, no: Scalar) -> Scalar:
    return caught(lambda: choose(to_condition(condition), yes, no))


def _either_in_array(condition: Scalar, yes: Scalar, no: Scalar) -> Scalar:
    """An array that IF builds has no blanks, so `AVERAGE(IF(...))` counts them as zeros."""
    value = (yes if condition else no) if type(condition) is bool else _either(condition, yes, no)
    return zero_for_blank(value) if value is None or type(value) is Choice else value


def _conditional(test: Code, yes: Code, no: Code, array: bool) -> Code:
    def conditional(context: Context, cell: Cell) -> Value:
        condition = contents(context, test(context, cell))
        if not isinstance(condition, Array | bool):
            condition = caught(to_condition, condition)
        if isinstance(condition, bool):
            return (yes if condition else no)(context, cell)
        if isinstance(condition, Error):
            return condition
        if not isinstance(condition, Array):
            if isinstance(known := unguarded(condition), bool):
                if taken := _outcomes(context, cell, [yes if known else no], array):
                    return _apply(partial(with_errors_of, [condition]), taken)
            elif both := _outcomes(context, cell, (yes, no), array):
                return _apply(_either, [condition, *both])
            return _taken(context, cell, condition, (no, yes), first=0)
        if context.scope and type(condition) is Array and condition.values in ([True], [False]):
            # The other branch may be a LAMBDA's call to itself.
            taken_only = _operand(context, cell, yes if condition.at(0) else no, True)
            return pick(_either_in_array, condition, taken_only, taken_only)
        first, second = (_operand(context, cell, code, True) for code in (yes, no))
        return pick(_either_in_array, condition, first, 0.0 if second is None else second)

    return conditional


def _ladder(compiler: Compiles, pairs: tuple[Node, ...], otherwise: Node, array: bool) -> Code:
    code = _branch(compiler, otherwise, array)
    for test, result in reversed(list(zip(pairs[::2], pairs[1::2], strict=True))):
        code = _conditional(
            compiler.value(test, array), _branch(compiler, result, array), code, array
        )
    return code


def _if(compiler: Compiles, arguments: tuple[Node, ...], array: bool) -> Code:
    return _ladder(compiler, arguments[:2], (*arguments, literal(False))[2], array)


def _ifs(compiler: Compiles, arguments: tuple[Node, ...], array: bool) -> Code:
    return _ladder(compiler, arguments, literal(Error.NA), array)


def _switch(compiler: Compiles, arguments: tuple[Node, ...], array: bool) -> Code:
    subject, *rest = arguments
    otherwise = rest.pop() if len(rest) % 2 else literal(Error.NA)
    rest[::2] = [Chain(("=",), (subject, case)) for case in rest[::2]]
    return _ladder(compiler, tuple(rest), otherwise, array)


def _choose(compiler: Compiles, arguments: tuple[Node, ...], array: bool) -> Code:
    number = compiler.value(arguments[0], array)
    options = [_branch(compiler, option, array) for option in arguments[1:]]

    def select(index: Scalar, *values: Scalar) -> Scalar:
        return caught(lambda: symbolic.select(to_number(index), values, Error.VALUE))

    def chosen(context: Context, cell: Cell) -> Value:
        index = contents(context, number(context, cell))
        if isinstance(index, Array):
            return _apply(select, [index, *(_operand(context, cell, o, True) for o in options)])
        if type(index) in SYMBOLS:
            if outcomes := _outcomes(context, cell, options, array):
                return _apply(select, [index, *outcomes])
            return _taken(context, cell, index, options, first=1)
        place = select(index, *map(float, range(len(options))))
        return options[int(place)](context, cell) if isinstance(place, float) else place

    return chosen


def _fallback_for(errors: Set[Error]) -> Form:
    def form(compiler: Compiles, arguments: tuple[Node, ...], array: bool) -> Code:
        attempt, fallback = (
            compiler.value(arguments[0], array),
            _branch(compiler, arguments[1], array),
        )

        number = arguments[1].value if isinstance(arguments[1], Literal) else None

        def guarded(context: Context, cell: Cell) -> Value:
            value = contents(context, attempt(context, cell))

            def failed(item: Scalar) -> Scalar:
                return error_tests.fails(item, errors, context.memo)

            def rescue(test: Scalar, other: Scalar, item: Scalar) -> Scalar:
                kept = error_tests.survivor(item, errors, context.memo)
                return choose(to_condition(test), other, kept)

            if isinstance(value, Vector) and type(number) is float:
                return rescued(value, errors, number, lambda x: rescue(failed(x), number, x))
            if isinstance(value, Array):
                tests: Operand = elementwise(failed, (value,))
            elif (tests := failed(value)) is False:
                return value
            spreads = array or isinstance(value, Array)
            other = _operand(context, cell, fallback, spreads)
            return _apply(rescue, [tests, other, value])

        return guarded

    return form


FORMS: dict[str, tuple[Form, Container[int]]] = {
    "IF": (_if, (2, 3)),
    "IFS": (_ifs, range(2, 255, 2)),
    "SWITCH": (_switch, range(3, 255)),
    "CHOOSE": (_choose, range(2, 256)),
    "IFERROR": (_fallback_for(error_tests.ANY_ERROR), (2,)),
    "IFNA": (_fallback_for({Error.NA}), (2,)),
    **lambdas.FORMS,
}
