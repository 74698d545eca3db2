# A family car that is steered by torque. The friction, 0.29 m/s^2, is the median of the 80 cars
# in opendbc's torque_data/params.toml. The other numbers are representative, not measured.
/**:
  ros__parameters:
    vehicle:
      mass: 1600.0
      yaw_inertia: 2700.0
      cg_to_front: 1.2
      cg_to_rear: 1.55
      cornering_front: 100000.0
      cornering_rear: 130000.0
    steering:
      interface: effort
      torque_factor: 2.9  # opendbc's LAT_ACCEL_FACTOR
      torque_friction: 0.1  # opendbc's FRICTION
      max_effort: 0.6  # full torque
      resistance: 0.9  # for the paper's two modes only
      delay: 0.1
      max_angle: 0.55
      max_rate: 0.5
    speed:
      cruise: 10.0
      max_lateral_acceleration: 2.0
    sim:  # the simulated car differs from its description; leave this out of your own file
      sensors: rtk
      torque_factor: 2.6
      torque_friction: 0.115
      rack_inertia: 0.02
