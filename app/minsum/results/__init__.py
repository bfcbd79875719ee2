"""What a solve answers: its standing, its schedule and why there is none."""
