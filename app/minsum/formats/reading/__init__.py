"""What every reader shares: the options, the limits, the errors and what was found so far."""
