"""`mec report`: one drive as one HTML page, and the pictures on it."""
