"""Engines for jobs of equal length, whose schedules are colourings."""
