"""Tankering: how much fuel one aircraft should buy at each stop of a trip."""
