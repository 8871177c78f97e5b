"""Explorers of tracer tests, flow models and conversion in real reactors."""
