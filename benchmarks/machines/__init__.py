"""Implements, and articulated and four-wheel-steered machines."""
