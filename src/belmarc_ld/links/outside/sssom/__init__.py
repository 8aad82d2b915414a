"""Reads, checks and writes links to other vocabularies that are kept in SSSOM/TSV files."""
