"""Raising the trips that observers recorded to the fleet, and adding the discards to the landings."""
