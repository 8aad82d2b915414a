"""Handles text: normalising, folding, collation, romanisation and language tags."""
