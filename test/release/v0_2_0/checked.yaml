# Written by mec check. Keys that are not marked "found" are those of the vehicle that it was
# given: put in your own figures.
/**:
  ros__parameters:
    vehicle:
      mass: 1507.0  # kg [m]
      yaw_inertia: 2205.0  # kg m^2, about the centre of gravity [I]
      cg_to_front: 1.3  # m from the centre of gravity to the front axle
      cg_to_rear: 1.25  # m from the centre of gravity to the rear axle
      cornering_front: 45373.0  # N/rad, of the whole front axle [K_f]
      cornering_rear: 74406.0  # N/rad, of the whole rear axle [K_r]
      odom_offset: 0.0  # m from the rear axle forward to odometry's frame
      odom_left: 0.0  # m from the centre line leftwards to odometry's frame
      odom_height: 0.0  # m from the ground up to odometry's frame
      tracked_point: "rear_axle"  # the point kept on the path; the paper's two modes always track the cg
    steering:
      interface: "effort"  # whether the vehicle takes the effort u, or has its own angle servo
      resistance: 200.0  # 1/m, the nominal steering resistance [C_M]; 0 for a valve
      torque_friction: 0.0  # share of max_effort that friction takes; needs torque_factor
      delay: 0.1  # s from a command to the actuator
      lag: 0.1  # s, the time constant of an angle servo
      gain: 1.0  # angle reached per angle commanded, of an angle servo
      offset: 0.0  # rad at the road wheel when the steering reads zero
      dead_band: 0.0  # rad/s of effort that the actuator ignores
      max_angle: 0.6  # rad at the road wheel
      max_rate: 0.8  # rad/s at the road wheel
      max_effort: 10000.0  # rad/s, the largest effort u ever sent
    speed:
      cruise: 3.0  # m/s, the highest speed forwards
      reverse: 1.0  # m/s, the highest speed in reverse
      max_lateral_acceleration: 3.0  # m/s^2 in curves
      max_acceleration: 1.0  # m/s^2 when speeding up
      max_deceleration: 1.0  # m/s^2 in planned braking
      stop_deceleration: 3.0  # m/s^2 at which the vehicle brakes when told to stop at once
      lag: 0.3  # s, the time constant of the vehicle's speed control
      control: "follower"  # who sets the speed; with a driver, the follower only steers
    controller:
      rate: 20.0  # Hz; faster odometry is thinned to this
    ros:
      adapter: "mapping.yaml"  # a mapping to a kit's own messages: a shipped one, or a file
      path_frame: "odom"  # the frame of a path file; unset: odometry's
      steering_zero: -0.0098  # found: the joint's position when driving straight
