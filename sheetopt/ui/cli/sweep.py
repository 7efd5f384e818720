"""`sheetopt sweep`."""

from collections.abc import Sequence
from typing import Any

import sheetopt
from sheetopt import Scenario
from sheetopt.messages import note_lines
from sheetopt.report.render.many_text import sweep_text
from sheetopt.report.render.sweep_sheet import summary
from sheetopt.report.result import doubts
from sheetopt.ui.cli.options import inputs_from, take_options
from sheetopt.ui.cli.output import Printout, json_outline
from sheetopt.ui.cli.progress import tally_progress


def sweep(options: dict[str, Any], as_json: bool) -> Printout:
    options["options"] = take_options(options)
    options["values"] = inputs_from(options.pop("set"), "C1=12:30:6")
    with tally_progress(options.pop("quiet"), "scenarios") as show:
        found = sheetopt.sweep(**options, on_progress=show)
    scenarios, status = found.scenarios, _status(found.scenarios)
    code, headline = int(status != "ok"), " ".join([summary(scenarios)[0], *doubts(scenarios)])
    if as_json:
        details = {
            "warnings": found.warnings,
            "timings": found.timings,
            "output": str(found.output),
            "scenarios": [scenario.to_dict() for scenario in scenarios],
        }
        return Printout(json_outline(status, headline) | details, code)
    parts = [sweep_text(scenarios), "\n".join(note_lines(found.warnings)), f"Wrote {found.output}"]
    cautions = [headline] * any(x.status != "optimal" or x.doubt for x in scenarios)
    text = "\n\n".join(filter(None, parts))
    return Printout(text, code, cautions + note_lines(found.warnings), found.timings)


def _status(scenarios: Sequence[Scenario]) -> str:
    """To find that some scenarios are infeasible is a sweep's work, and no failure."""
    if any(scenario.status in ("error", "no_solution") for scenario in scenarios):
        return "incomplete"
    return "ok" if any(scenario.has_answer for scenario in scenarios) else "no_solution"
