"""From contacts to a table of measured strides."""
