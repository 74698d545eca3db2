# Written by mec identify.
#                   configured   estimated
# resistance               200         300 +- 3.9 1/m
# delay                    0.1      0.1483 +- 0.025 s
# offset                     0    0.009639 +- 0.0009 rad
# wheelbase               2.55       2.552 +- 0.029 m
# lag behind the pose:
#   speed                                0 +- 0.015 s
#   yaw_rate                        -0.001 +- 0.016 s
#   steering_angle                   0.002 +- 0.017 s
/**:
  ros__parameters:
    vehicle:
      mass: 1507.0
      yaw_inertia: 2205.0
      cg_to_front: 1.301
      cg_to_rear: 1.251
      cornering_front: 45373.0
      cornering_rear: 74406.0
      odom_offset: 0.0
      odom_left: 0.0
      odom_height: 0.0
      tracked_point: rear_axle
    steering:
      interface: effort
      resistance: 300.0
      torque_friction: 0.0
      delay: 0.1483
      lag: 0.1
      gain: 1.0
      offset: 0.009639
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
      control: follower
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
      timeout: 0.45
      max_offset: 1.5
      max_start_offset: 10.5
      max_start_heading: 1.6
      max_jump: 0.3
      max_position_sigma: 1.0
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
      stops: auto
      boundary: true
      datum_altitude: 0.0
      projection: tangent
    ros:
      odom_topic: odom
      joint_states_topic: joint_states
      imu_heading: true
      path_topic: path
      estop_topic: estop
      override_topic: override
      joint_command_topic: joint_command
      cmd_vel_topic: cmd_vel
      cmd_vel_stamped: true
      drive_topic: drive
      adapter: mapping.yaml
      clock_timeout: 0.4
      path_frame: odom
      base_frame: base_link
      speed_scale: 1.0
      yaw_rate_scale: 1.0
      yaw_offset: 0.0
      ignore: ''
      restamp: false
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
      play: 0.0
      effort_gain: 1.0
      rack_inertia: 0.0
      command_timeout: 0.5
      odom_rate: 20.0
      odom_jitter: 0.0
      odom_age: 0.0
      steering_sensor: true
      yaw_sensor: true
      speed_sensor: true
      yaw_rate_sensor: true
      position_noise: 0.01
      yaw_noise: 0.00349066
      yaw_rate_noise: 0.005
      steering_noise: 0.002
      speed_noise: 0.0
      speed_scale: 1.0
      yaw_bias: 0.0
      yaw_rate_bias: 0.0
      position_wander: 0.0
      yaw_wander: 0.0
      wander_time: 2.5
      correction_step: 0.0
      correction_rate: 5.0
      repeats: 0.0
      rocking: 0.0
      rocking_rate: 0.8
      position_delay: 0.0
      yaw_delay: 0.0
      speed_delay: 0.0
      yaw_rate_delay: 0.0
      steering_delay: 0.0
      position_filter: 0.0
      yaw_filter: 0.0
      speed_filter: 0.0
      yaw_rate_filter: 0.0
      steering_filter: 0.0
      position_resolution: 0.0
      yaw_resolution: 0.0
      speed_resolution: 0.0
      yaw_rate_resolution: 0.0
      steering_resolution: 0.0
      start_offset: 0.0
      start_heading: 0.0
      start_speed: 0.0
      score_from: 0.0
