"""Topics to records, and back.

Each file serves one topic or one group of them, for whichever nodes need it.
"""
