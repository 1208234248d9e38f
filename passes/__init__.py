"""The compiler's passes, one module each."""

__all__: list[str] = []
