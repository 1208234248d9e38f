"""The readers that turn text into circuits and devices. Use them through `qir.load`."""

__all__: list[str] = []
