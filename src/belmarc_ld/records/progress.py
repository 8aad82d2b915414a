"""Lets long work tell its caller how far it has come."""


class Progress:
    """Receives news of a run's stages, and ignores it. Subclass it to show progress."""

    def stage(self, name: str, total: int | None = None) -> None:
        """Starts a stage, with `total` records to go through if that is known."""

    def advance(self, records: int) -> None:
        """Counts this many more records as through the stage."""
