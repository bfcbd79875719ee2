"""The search among schedules of equal cost, for fewer setups and earlier ends."""
