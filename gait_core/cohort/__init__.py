"""Statistics across patients: pure functions from arrays and tables to small frozen results.

Intervals are 95% and tests two-sided. Missing values are left out, and each result counts the
patients that remain. The statistics libraries are imported on first use, as they load slowly.
"""
