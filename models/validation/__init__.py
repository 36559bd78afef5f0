"""Accuracy on real recordings. `python -m models.validation` reruns all of it."""
