"""`mec report`: the figures of one or several drives, as an HTML page and as data."""
