"""Negotiated congestion: jobs overlap at a price that rises until they no longer do."""
