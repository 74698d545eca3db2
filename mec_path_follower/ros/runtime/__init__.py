"""What every node stands on: parameters, QoS, the executor, the transport, start and end."""
