"""Finds our headings in other datasets, and writes the links as SSSOM for `--mappings`."""
