"""Explains a schedule with numpy alone, in the time that sorting it takes."""
