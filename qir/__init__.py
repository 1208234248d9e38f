"""Commutation-aware placement, routing and scheduling of quantum circuits."""
