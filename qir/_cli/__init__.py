"""The qir command."""

__all__: list[str] = []
