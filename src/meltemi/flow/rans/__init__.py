"""Steady RANS flow over terrain."""
