"""minsum: schedules for jobs that conflict, with a proof of their quality."""
