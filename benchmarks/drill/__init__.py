"""Kills the service's processes at random under load, and checks that nothing is lost."""
