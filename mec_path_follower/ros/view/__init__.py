"""What RViz shows, and what is clicked in it. Places in the plane are complex numbers.

RViz draws in float32, but transforms a marker's pose in float64. So a marker's pose holds the large
coordinates, its points are small offsets from that, and RViz's fixed frame is near the vehicle.
"""
