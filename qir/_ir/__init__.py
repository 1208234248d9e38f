"""The intermediate representation: frozen values that know nothing of the rest."""

__all__: list[str] = []
