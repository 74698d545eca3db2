# A golf cart with a throttle and a brake, and a motor that puts torque on its steering column.
# All numbers are representative, not measured.
/**:
  ros__parameters:
    vehicle:
      mass: 550.0
      yaw_inertia: 366.0
      cg_to_front: 0.95
      cg_to_rear: 0.7
      cornering_front: 22900.0
      cornering_rear: 31000.0
    steering:
      interface: effort
      torque_factor: 4.0
      torque_friction: 0.12
      max_effort: 1.2  # full torque
      resistance: 1.0  # for the paper's two modes only
      delay: 0.1
      max_angle: 0.55
      max_rate: 0.6
    speed:
      interface: pedals
      cruise: 3.0
      max_lateral_acceleration: 1.5
      max_acceleration: 0.8
      max_deceleration: 0.8
      stop_deceleration: 2.5
      lag: 0.4
    safety:
      max_offset: 1.0
      max_lateral_acceleration: 4.0
    sim:  # the simulated cart differs from its description; leave this out of your own file
      sensors: rtk
      torque_factor: 3.7
      torque_friction: 0.14
      rack_inertia: 0.02
      dead_travel: 0.15
      engine_braking: 0.6
