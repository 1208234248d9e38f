"""What a physical circuit costs, and when each of its operations starts."""

__all__: list[str] = []
