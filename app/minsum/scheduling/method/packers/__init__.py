"""Packers: each schedules one block so that it ends early."""
