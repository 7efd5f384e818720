import re
from pathlib import Path

import sheetopt
from sheetopt.excel.messages import _ADVICE


def test_each_piece_of_advice_that_the_ribbon_rewords_is_still_given():
    """Or a message that was reworded in the core would send an Excel user to the command line."""
    package = Path(sheetopt.__file__).parent
    paths = set(package.rglob("*.py")) - set((package / "excel").rglob("*.py"))
    source = re.sub(r'"\n +f?"', "", "".join(path.read_text("utf-8") for path in paths))
    assert [old for old in _ADVICE if old not in source] == []
