"""From strides to what a clinician reads: metrics, days, change, and who needs a look."""
