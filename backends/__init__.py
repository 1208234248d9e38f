"""The built-in output formats, one module each."""

__all__: list[str] = []
