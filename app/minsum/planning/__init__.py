"""Re-planning: revises an instance, goes on from an earlier schedule, and explains a schedule."""
