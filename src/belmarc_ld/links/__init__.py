"""Resolves the links between records, and settles which of them are published."""
