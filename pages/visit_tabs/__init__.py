"""The tabs of the visit's page."""
