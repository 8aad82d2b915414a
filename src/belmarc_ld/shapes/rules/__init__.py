"""Holds the rule registry, the checks of records and links, and the reports."""
