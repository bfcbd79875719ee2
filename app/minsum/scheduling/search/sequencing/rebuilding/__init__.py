"""Takes a few orders out of a schedule and fits them into its gaps again, while the rest stay."""
