"""The methods of Guerreschi and Park."""

__all__: list[str] = []
