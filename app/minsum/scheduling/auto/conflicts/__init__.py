"""Why a problem has no schedule: finds few jobs that are to blame, and says what they lack."""
