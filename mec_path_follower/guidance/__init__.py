"""From a measurement to a place on the path: progress, joining, stops and the target speed."""
