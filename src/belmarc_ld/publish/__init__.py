"""Takes records through the stages: to a file, to a report, or to a release of a site."""
