"""The checks behind `verify`. They share no logic with the code that schedules."""
