"""Beams and service areas in GXT and GeoJSON."""
