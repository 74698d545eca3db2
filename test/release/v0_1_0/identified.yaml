# Written by mec identify.
#               configured   estimated
# resistance           200       299.2 +- 3.4 1/m
# delay                0.1      0.1248 +- 0.027 s
# offset                 0     0.01011 +- 0.00074 rad
# wheelbase           2.55       2.572 +- 0.029 m
/**:
  ros__parameters:
    vehicle:
      mass: 1507.0
      yaw_inertia: 2205.0
      cg_to_front: 1.311
      cg_to_rear: 1.261
      cornering_front: 45373.0
      cornering_rear: 74406.0
      odom_offset: 0.0
      tracked_point: rear_axle
    steering:
      interface: effort
      resistance: 299.2
      delay: 0.1248
      lag: 0.1
      gain: 1.0
      offset: 0.01011
      dead_band: 0.0
      max_angle: 0.6
      max_rate: 0.8
      max_effort: 10000.0
    speed:
      cruise: 3.0
      reverse: 1.0
      max_lateral_acceleration: 3.0
      max_acceleration: 1.0
      max_deceleration: 1.0
      stop_deceleration: 3.0
      lag: 0.3
    controller:
      mode: adaptive
      rate: 20.0
      responsiveness: 1.0
      alpha1: 400.0
      alpha2: 500.0
      alpha3: 240.0
      k1: 6000.0
      k2: 7500.0
      k3: 3600.0
    safety:
      timeout: 1.0
      max_offset: 1.5
      max_start_offset: 10.5
      max_start_heading: 1.6
      max_jump: 0.3
      max_steering_error: 0.06
      max_lateral_acceleration: 6.0
    path:
      laps: 1
      allow_tight_turns: false
    file:
      columns: ''
      curve: ''
      topic: ''
      speed_unit: auto
      datum_altitude: 0.0
    ros:
      odom_topic: odom
      joint_states_topic: joint_states
      path_topic: path
      estop_topic: estop
      override_topic: override
      joint_command_topic: joint_command
      cmd_vel_topic: cmd_vel
      cmd_vel_stamped: true
      drive_topic: drive
      clock_timeout: 4.0
      path_frame: odom
      base_frame: base_link
      steering_joint: steering
      steering_inverted: false
      steering_ratio: 1.0
      steering_zero: 0.0
      effort_scale: 1.0
    sim:
      seed: 0
      model: geometric
      mass_scale: 1.0
      cornering_scale: 1.0
      side_slope: 0.0
      resistance: 300.0
      patch_length: 25.0
      patch_blend: 1.0
      delay: 0.14
      steering_offset: 0.01
      steering_ratio: 1.0
      friction: 0.0
      command_timeout: 0.5
      odom_jitter: 0.0
      odom_age: 0.0
      steering_sensor: true
      position_noise: 0.01
      yaw_noise: 0.00349066
      yaw_rate_noise: 0.005
      steering_noise: 0.002
      speed_noise: 0.0
      speed_scale: 1.0
      yaw_bias: 0.0
      yaw_rate_bias: 0.0
      start_offset: 0.0
      start_heading: 0.0
      start_speed: 0.0
      score_from: 0.0
