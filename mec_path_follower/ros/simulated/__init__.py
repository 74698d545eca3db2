"""The topics of a simulated vehicle: what a real one's drivers would publish and subscribe to."""
