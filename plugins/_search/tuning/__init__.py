"""The routers' budgets and weights, with their reasons. None affects whether a result is right.

The values were measured on the families of `benchmarks/routing.py`. Kernels are passed them as data.
"""

__all__: list[str] = []
