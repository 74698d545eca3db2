# What version 0.2.0 added to the names of 0.1.0. Nothing is ever taken out of this file.
attributes: [Follower.warnings]
arguments:
  Measurement: [position_sigma]
  Follower.set_max_speed: [speed]
terms: [caution]
presets: [sedan]
mappings: [autoware, raptor_angle, raptor_torque, ros2_control_effort, ros2_control_position]
keys:
  vehicle: [odom_left, odom_height, imu_roll, imu_pitch, imu_yaw]
  steering: [torque_factor, torque_friction]
  speed: [control]
  safety: [max_position_sigma]
  path: [max_inferred_reverse]
  file: [stops, boundary, projection]
  ros: [pose_frame, twist_topic, imu_heading, estop_heartbeat, adapter, speed_scale, yaw_rate_scale,
    yaw_offset, ignore, restamp]
  sim: [play, servo_damping, effort_gain, torque_factor, torque_friction, rack_inertia, sensors,
    yaw_sensor, speed_sensor, yaw_rate_sensor, position_wander, yaw_wander, wander_time, correction_step,
    correction_rate, repeats, rocking, rocking_rate, position_delay, yaw_delay, speed_delay, yaw_rate_delay,
    steering_delay, position_filter, yaw_filter, speed_filter, yaw_rate_filter, steering_filter,
    position_resolution, yaw_resolution, speed_resolution, yaw_rate_resolution, steering_resolution]
choices:
  speed.control: [follower, driver]
  file.stops: [auto, obey, ignore]
  file.projection: [tangent, utm]
  sim.sensors: [rtk, gnss, lidar]
flags:
  check: [--vehicle, --set, --seconds, --out, --json]
  rviz: [--namespace]
launch_arguments:
  sim: [adapter, goals, nav2]
  vehicle: [adapter, goals, nav2]
executables: [adapter, follow_path_server]
json:
  identify: [resistance.value, resistance.uncertainty, resistance.determined, delay.value, delay.uncertainty,
    delay.determined, wheelbase.value, wheelbase.uncertainty, wheelbase.determined, lags, lags.speed,
    lags.speed.value, lags.speed.uncertainty, lags.yaw_rate, lags.yaw_rate.value, lags.yaw_rate.uncertainty,
    lags.steering_angle, lags.steering_angle.value, lags.steering_angle.uncertainty]
  check: [topics, topics.name, topics.type, topics.rate, topics.age, topics.frames, findings,
    findings.subject, findings.ok, findings.text, notes, vehicle, findings.keys]
  path: [stops]
  analyze: [continuous, margins, margins.pose_lag, margins.yaw_rate_lag]
topics: {max_speed: std_msgs/msg/Float64, goal_pose: geometry_msgs/msg/PoseStamped, clicked_point: geometry_msgs/msg/PointStamped}
diagnostics: [warnings]
