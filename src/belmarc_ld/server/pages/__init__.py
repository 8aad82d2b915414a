"""Renders the pages for people."""
