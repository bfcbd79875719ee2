"""Time prices in exact steps, for orders that pass through their jobs one after the other."""
