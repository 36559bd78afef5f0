"""Charts as plain descriptions, which `plotly_figure` draws on screen and the report in the PDF."""
