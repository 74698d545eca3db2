"""The gate: a table of transitions, a limiter and a watchdog. Plain Python, without NumPy."""
