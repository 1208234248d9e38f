"""The searching routers and their compiled kernels."""

__all__: list[str] = []
