"""ProcessHandle processes, and the threads that feed them solves."""
