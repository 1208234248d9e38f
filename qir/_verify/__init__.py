"""An independent check of a schedule against its source."""

__all__: list[str] = []
