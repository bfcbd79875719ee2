"""Anytime search for better schedules."""
