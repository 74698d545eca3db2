# AutonomouStuff's PACMod3 (the driver pacmod3), by the steering wheel's angle and the pedals.
# Set steering.interface to angle, speed.interface to pedals, and ros.steering_ratio to the steering
# wheel's turn per turn of the road wheels.
# The driver repeats its last command for ever, so the kit's timeout does not notice if we are gone.
# The commands also run while the kit is off, so that it sees `enable` rise. Each pulse outlasts
# the 33 ms at which the driver samples them.
commands:
  /pacmod/steering_cmd:
    type: pacmod3_msgs/msg/SteeringCmd
    always: true
    fields:
      header.stamp: {signal: stamp}
      command: {signal: steering}
      rotation_rate: 6.0  # rad/s; no less than steering.max_rate * ros.steering_ratio
      enable: {signal: steering_enable}
      clear_override: {signal: enable, pulse: 0.2}
  /pacmod/accel_cmd:
    type: pacmod3_msgs/msg/SystemCmdFloat
    always: true
    fields:
      header.stamp: {signal: stamp}
      command: {signal: throttle}  # the message's comment says %, but the kit takes 0 to 1
      enable: {signal: enable}
      clear_override: {signal: enable, pulse: 0.2}
  /pacmod/brake_cmd:
    type: pacmod3_msgs/msg/SystemCmdFloat
    always: true
    fields:
      header.stamp: {signal: stamp}
      command: {signal: brake}
      enable: {signal: enable}
      clear_override: {signal: enable, pulse: 0.2}
  /pacmod/shift_cmd:
    type: pacmod3_msgs/msg/SystemCmdInt
    always: true
    fields:
      header.stamp: {signal: stamp}
      command:
        signal: gear
        forward: SHIFT_FORWARD
        reverse: SHIFT_REVERSE
        park: SHIFT_PARK  # remove it, here and below, for a vehicle without that gear
        none: SHIFT_NONE
      enable: {signal: enable}
      clear_override: {signal: enable, pulse: 0.2}

reports:
  /pacmod/global_rpt:
    type: pacmod3_msgs/msg/GlobalRpt
    fields:
      enabled: {signal: engaged}
      override_active: {signal: override, latched: true}
      pacmod_sys_fault_active: {signal: fault}
  /pacmod/brake_rpt:
    type: pacmod3_msgs/msg/SystemRptFloat
    fields:
      enabled: {signal: engaged}  # the global flag is on if any one system is
  /pacmod/steering_rpt:
    type: pacmod3_msgs/msg/SystemRptFloat
    fields:
      header.stamp: {signal: stamp}
      output: {signal: steering}
  /pacmod/shift_rpt:
    type: pacmod3_msgs/msg/SystemRptInt
    fields:
      output:
        signal: gear
        forward: [SHIFT_FORWARD, SHIFT_LOW]
        reverse: SHIFT_REVERSE
        park: SHIFT_PARK
  /pacmod/vehicle_speed_rpt:
    type: pacmod3_msgs/msg/VehicleSpeedRpt
    fields:
      header.stamp: {signal: stamp}
      vehicle_speed: {signal: abs_speed}
