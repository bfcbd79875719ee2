"""Search for plants: orders that pass through stations, pools of machines, and families."""
