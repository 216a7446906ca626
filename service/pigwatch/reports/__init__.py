"""What operators are told: each report is defined once, for the terminal, API, pages and files."""
