"""Which correlations a table can feed, their ranking, the chains between them, and their combined band."""
