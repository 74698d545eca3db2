"""Models of the body and its actuators, as the controller and the gate believe them to be."""
