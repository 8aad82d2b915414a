"""The names of the stages that the terminal can translate."""

import re

from belmarc_ld.cli.console import STAGES
from tests.needs import ROOT


def test_every_stage_in_the_source_has_a_message():
    sources = (path.read_text("utf-8") for path in (ROOT / "src").rglob("*.py"))
    assert {name for text in sources for name in re.findall(r'\.stage\(\s*"(.+?)"', text)} == {
        *STAGES
    }
