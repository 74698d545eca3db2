"""A kit's messages: their fields by name, their topics, and the simulator's end of them."""
