"""The tabs of the patient's page."""
