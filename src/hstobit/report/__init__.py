"""summaries → tables, figures and one HTML page."""
