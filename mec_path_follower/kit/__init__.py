"""A drive-by-wire kit: the mapping that describes its messages, and the adapter's rules.

The message types and topics themselves belong in `ros.kit`.
"""
