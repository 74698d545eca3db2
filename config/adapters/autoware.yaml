# Autoware's vehicle interface, with this package in the place of Autoware's control.
# Do not start Autoware's vehicle_cmd_gate, which sends on the same two topics.
# Switch the vehicle to autonomous mode yourself, then call `enable`.

# Autoware's raw_vehicle_cmd_converter, which turns the acceleration into pedals, is silent without
# odometry here. If your interface does without that converter, remove the line in a copy.
needs: [/localization/kinematic_state]

commands:
  /control/command/control_cmd:
    type: autoware_control_msgs/msg/Control
    latched: true  # some interfaces ask for it, and the others do not mind
    fields:
      stamp: {signal: stamp}
      lateral.stamp: {signal: stamp}
      lateral.steering_tire_angle: {signal: steering}
      longitudinal.stamp: {signal: stamp}
      longitudinal.velocity: {signal: speed}
      # Many interfaces act on this alone. Positive is faster, in reverse too, as in Autoware's
      # planning simulator.
      longitudinal.acceleration: {signal: acceleration}
      longitudinal.is_defined_acceleration: true
  /control/command/gear_cmd:
    type: autoware_vehicle_msgs/msg/GearCommand
    latched: true
    fields:
      stamp: {signal: stamp}
      command: {signal: gear, forward: DRIVE, reverse: REVERSE, park: PARK, none: NONE}

reports:
  /vehicle/status/steering_status:
    type: autoware_vehicle_msgs/msg/SteeringReport
    fields:
      stamp: {signal: stamp}
      steering_tire_angle: {signal: steering}
  /vehicle/status/velocity_status:
    type: autoware_vehicle_msgs/msg/VelocityReport
    fields:
      header.stamp: {signal: stamp}
      longitudinal_velocity: {signal: speed}
  /vehicle/status/gear_status:
    type: autoware_vehicle_msgs/msg/GearReport
    latched: true  # this and the next may be sent only when they change
    fields:
      report:
        signal: gear
        forward: [DRIVE, DRIVE_2, DRIVE_3, DRIVE_4, DRIVE_5, DRIVE_6, LOW, LOW_2]
        reverse: [REVERSE, REVERSE_2]
        park: PARK
  /vehicle/status/control_mode:
    type: autoware_vehicle_msgs/msg/ControlModeReport
    latched: true
    fields:
      mode: {signal: engaged, on: AUTONOMOUS, off: MANUAL}
