"""Explorers for lessons 09 and 10."""
