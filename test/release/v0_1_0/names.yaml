# What version 0.1.0 offered. Nothing is ever taken out of this file.
attributes: [Command, Config, Follower, InputError, Measurement, Path, State, load_config, load_path,
  Follower.terms, Path.length, Path.closed, Path.refusal, State.IDLE, State.TRACKING, State.FINISHED,
  State.FAULT]
arguments:
  load_config: [source, overrides]
  load_path: [source, config]
  Follower: [path, config]
  Follower.step: [measurement, now]
  Follower.tick: [now]
  Follower.set_path: [path]
  Follower.enable: []
  Follower.disable: []
  Follower.estop: []
  Follower.override: []
  Measurement: [time, x, y, yaw, speed, yaw_rate, steering_angle]
  Command: [effort, steering_angle, speed, state, reason, time, active]
  Path: [legs, laps, refusal]
  Path.from_points: [points, config]
terms: [resistance, servo_gain, learning, steering_offset, sideslip, model_offset, model_heading_error,
  model_steering_angle, nominal, compensation, saturated]
presets: [car, tractor, f1tenth, paper]
keys:
  vehicle: [mass, yaw_inertia, cg_to_front, cg_to_rear, cornering_front, cornering_rear, odom_offset,
    tracked_point]
  steering: [interface, resistance, delay, lag, gain, offset, dead_band, max_angle, max_rate,
    max_effort]
  speed: [cruise, reverse, max_lateral_acceleration, max_acceleration, max_deceleration, stop_deceleration,
    lag]
  controller: [mode, rate, responsiveness, alpha1, alpha2, alpha3, k1, k2, k3]
  safety: [timeout, max_offset, max_start_offset, max_start_heading, max_jump, max_steering_error,
    max_lateral_acceleration]
  path: [laps, closed, tolerance, noise, allow_tight_turns]
  file: [columns, curve, topic, speed_unit, datum_latitude, datum_longitude, datum_altitude]
  ros: [odom_topic, joint_states_topic, imu_topic, path_topic, estop_topic, override_topic,
    joint_command_topic, cmd_vel_topic, cmd_vel_stamped, drive_topic, clock_timeout, path_frame,
    base_frame, steering_joint, steering_inverted, steering_ratio, steering_zero, effort_scale]
  sim: [seed, model, mass_scale, cornering_scale, grip, side_slope, slope_wavelength, resistance,
    other_resistance, patch_length, patch_blend, delay, lag, servo_gain, steering_offset, steering_ratio,
    dead_band, friction, speed_lag, command_timeout, odom_rate, odom_jitter, odom_age, steering_sensor,
    position_noise, yaw_noise, yaw_rate_noise, steering_noise, speed_noise, speed_scale, yaw_bias,
    yaw_rate_bias, start_offset, start_heading, start_speed, score_from]
choices:
  vehicle.tracked_point: [rear_axle, cg]
  steering.interface: [effort, angle]
  controller.mode: [adaptive, mec, conventional]
  file.speed_unit: [auto, m/s, km/h, mph, knots, ignore]
  sim.model: [geometric, paper]
default_names: {ros.odom_topic: odom, ros.joint_states_topic: joint_states, ros.path_topic: path,
  ros.estop_topic: estop, ros.override_topic: override, ros.joint_command_topic: joint_command,
  ros.cmd_vel_topic: cmd_vel, ros.drive_topic: drive, ros.base_frame: base_link, ros.steering_joint: steering}
flags:
  launch: []
  simulate: [--vehicle, --set, --path, --plot, --report, --json]
  path: [--vehicle, --set, --plot, --out, --json]
  identify: [--out, --json]
  report: [--out]
  sweep: [--vehicle, --set, --path, --runs, --seed, --jobs, --json]
  analyze: [--vehicle, --set, --speeds, --plot, --json]
  paper: [--plot, --json]
launch_arguments:
  sim: [vehicle, path, mode, speed, resistance, rviz, namespace, use_sim_time, auto_enable,
    record]
  vehicle: [vehicle, path, mode, speed, rviz, namespace, use_sim_time, auto_enable, record]
executables: [mec, path_publisher, frenet_projector, mec_controller, command_gate, vehicle_sim,
  visualizer, recorder]
json:
  simulate: [state, reason, distance, duration, max_error, rms_error, rms_steering_rate, scored_from]
  path: [points, raw_length, length, closed, laps, cusps, reverse_length, noise, ignored_points,
    max_deviation, min_radius, datum, notes, refusal]
  identify: [resistance, delay, offset, wheelbase, preset, offset.value, offset.uncertainty,
    offset.determined]
  sweep: [seed, vehicle, mishap, state, reason, violations]
  analyze: [speed, zero_dynamics, continuous.mec, continuous.conventional, margins.mode, margins.speed,
    margins.stable, margins.resistance_ratio, margins.gain, margins.delay, margins.misfit]
  paper: [path, resistance, mode, max_error, published]
topics: {odom: nav_msgs/msg/Odometry, joint_states: sensor_msgs/msg/JointState, path: nav_msgs/msg/Path,
  estop: std_msgs/msg/Bool, override: std_msgs/msg/Bool, joint_command: sensor_msgs/msg/JointState,
  cmd_vel: geometry_msgs/msg/TwistStamped, frenet: nav_msgs/msg/Odometry, controller_terms: sensor_msgs/msg/JointState,
  /diagnostics: diagnostic_msgs/msg/DiagnosticArray, markers: visualization_msgs/msg/MarkerArray,
  driven_path: nav_msgs/msg/Path}
services: {enable: std_srvs/srv/SetBool}
diagnostics: [state, reason, station, offset, heading_error, odometry_age, controller_age, loop_time,
  resistance, saturated]
