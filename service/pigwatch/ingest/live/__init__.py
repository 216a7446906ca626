"""Sources that deliver by themselves. None knows the database: each is handed a Feed."""
