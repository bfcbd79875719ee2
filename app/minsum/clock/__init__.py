"""Between steps and dates: time zones, working hours and holidays."""
