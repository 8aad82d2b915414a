"""The names of the stages that the terminal can translate."""

from tests.test_translations import catalogue, stages


def test_every_stage_in_the_source_has_a_message():
    assert stages() == {one.id for one in catalogue("be") if one.context == "stage"}
