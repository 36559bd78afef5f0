"""Simulated signals with known truth, for the demo, the tests and training.

Nothing made here is evidence of accuracy on patients.
"""
