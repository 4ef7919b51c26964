"""Computes every result of a report, and writes nothing."""
