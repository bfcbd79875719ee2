"""The problem and its rules, a schedule, and the check of one against the other."""
