"""Checks catalogue records for their typical errors, and their links to the headings."""

from belmarc_ld.shapes.rules.bibliographic.access_points import check_access_points
from belmarc_ld.shapes.rules.bibliographic.typical_errors import check_bib_record

__all__ = ["check_access_points", "check_bib_record"]
