"""Notes on the parts of a stored model that are not in the model that is used."""

from collections.abc import Iterator

from sheetopt.messages import Message, Remedy, figure, listing
from sheetopt.sheet_model.declaration import Declaration, Flags
from sheetopt.sheet_model.places import Places
from sheetopt.sheet_model.statements import Statement, Statements

_MOST_LISTED = 20


class Difference:
    """How the model that is `used` differs from an `other`."""

    def __init__(self, places: Places, used: Declaration, other: Declaration) -> None:
        self._book, self._used, self._other = places.book, used, other
        varied = {*used.variables, *other.variables}
        ours, theirs = (Statements(places, x, varied) for x in (used, other))
        if ours.has_formula_sides or theirs.has_formula_sides:
            ours, theirs = (Statements(places, x, varied, inline=True) for x in (used, other))
        self._ours, self._theirs = ours, theirs

    def dropped(self, flags: Flags) -> Iterator[str]:
        """What the flags that made the model have left out of the stored one, or turned round."""
        ours, used, stored = self._ours, self._used, self._other
        if parts := _lacking(ours, self._theirs, used, stored):
            is_replaced = flags.constraints is not None and ours.beyond(self._theirs.constraints)
            note = f"These parts of the model {stored.source} were left out: {parts}."
            yield Message(note, " ", Remedy.ADD_CONSTRAINTS) if is_replaced else note
        if stored.ignore_integers and not used.ignore_integers:
            kept = [x for x in stored.rules if x in used.rules and x.kind != "non-negative"]
            if cells := ours.cells(cell for rule in kept for cell in rule.cells):
                yield (
                    f"Solver's integer rules on {cells} were obeyed too, although "
                    '"Ignore Integer Constraints" is ticked in its options.'
                )
        if flags.then != () and (cells := ours.cells({*stored.later} - {*used.later})):
            yield f"The later goals of the model {stored.source} were left out: {cells}."
        if flags.allowance is None and used.goals and stored.goals:
            old, new = stored.goals[0], used.goals[0]
            if old.leeway.amount and not new.leeway.amount:
                yield (
                    f"The allowance of {old.leeway.text} was for {ours.cells([old.cell])}, and so "
                    "was left out."
                )
        if self._is_aim_a_surprise(flags):
            yield (
                f"The model {stored.source} is to {self._aim(stored)}, "
                f"but this one is to {self._aim(used)}."
            )

    def _is_aim_a_surprise(self, flags: Flags) -> bool:
        """Another cell or direction that was asked for is none, unless a target is involved."""
        used, stored = self._used, self._other
        is_told = flags.maximize is not None or flags.target is not None
        if stored.objective is None:
            return not is_told and used.target is not None
        if used.objective != stored.objective and (
            stored.target is not None or not flags.objective
        ):
            return True
        return not is_told and _sense(used) != _sense(stored)

    def hidden(self) -> Iterator[str]:
        """What names leave out of the model in Solver's dialog, and what they put in."""
        used, saved = self._used, self._other
        only_saved = _lacking(self._ours, self._theirs, used, saved)
        only_named = _lacking(self._theirs, self._ours, saved, used)
        ways = [f"Only in the dialog, and so left out: {only_saved}."] * bool(only_saved)
        ways += [f"Only in the names: {only_named}."] * bool(only_named)
        if (aim := self._aim(used)) != self._aim(saved):
            ways.append(f"The dialog is to {self._aim(saved)}, and the names to {aim}.")
        if ways:
            yield (
                "The model declared by names is used, and Solver's dialog holds a different one. "
                f"{' '.join(ways)} To use the dialog's, delete the names under Formulas > Name "
                "Manager."
            )

    def unheeded(self) -> Iterator[str]:
        """Names of constraints and rules, which count for nothing in a workbook with no SOL."""
        ours, variables = self._ours, set(self._used.variables)
        # Any other such name is likely to be the user's own, as INT_rate is.
        found = [
            each
            for each in ours.beyond([*self._theirs.constraints, *self._theirs.rules])
            if each.is_comparison or variables.issuperset(each.facts.values())
        ]
        if found:
            yield (
                f"Names in the workbook ask for {_listed(ours, found)}, which was left out: such "
                "names count only in a model whose variables are named SOL."
            )

    def _aim(self, model: Declaration) -> str:
        if model.objective is None:
            return "find any answer that meets the constraints"
        cell = self._ours.cells([model.objective])
        if model.target is not None:
            return f"bring {cell} to {figure(model.target)}"
        goals = [(model.objective, model.maximize), *(goal[:2] for goal in model.goals[1:])]
        return ", then ".join(
            f"{'maximise' if up else 'minimise'} {self._ours.cells([at])}" for at, up in goals
        )


def idle_floors(places: Places, declaration: Declaration) -> Iterator[str]:
    """In Solver's dialog, adding `B4 >= -10` would have let B4 go below 0."""
    statements = Statements(places, declaration, set(declaration.variables))
    if cells := statements.cells(statements.idle_floors()):
        yield (
            f"The model still keeps {cells} at 0 or more, because an added constraint cannot lift "
            "a limit. To allow less, take that limit out of the model."
        )


def _sense(model: Declaration) -> tuple[bool, float | None]:
    return model.maximize and model.target is None, model.target


def _lacking(ours: Statements, theirs: Statements, used: Declaration, other: Declaration) -> str:
    held = set(other.variables) - set(used.variables)
    missing = ours.beyond([*theirs.constraints, *theirs.rules])
    parts = [_listed(ours, missing), f"changing {ours.cells(held)}" * bool(held)]
    return "; ".join(filter(None, parts))


def _listed(ours: Statements, statements: list[Statement]) -> str:
    return listing(statements, ours.spell, _MOST_LISTED)
