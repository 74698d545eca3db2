# New Eagle's Raptor (raptor_dbw_can), by the steering wheel's angle, with its own speed control.
# Set ros.steering_ratio to the steering wheel's turn per turn of the road wheels.
# Each override disarms the driver. Our `enable` arms it again, with the first command below.
# The kit faults unless the other six commands keep coming, also while it is off.
commands:
  /raptor_dbw_interface/enable:
    type: std_msgs/msg/Empty
    once: enable
  /raptor_dbw_interface/steering_cmd:
    type: raptor_dbw_msgs/msg/SteeringCmd
    always: true
    fields:
      control_type.value: CLOSED_LOOP_ACTUATOR
      # Degrees. The driver clips at its parameter max_steer_angle, which it ships as 470.
      angle_cmd: {signal: steering, scale: 57.29578, min: -470, max: 470}
      enable: {signal: steering_enable}
      rolling_counter: {signal: counter, modulo: 16}
  /raptor_dbw_interface/accelerator_pedal_cmd:
    type: raptor_dbw_msgs/msg/AcceleratorPedalCmd
    always: true
    fields:
      control_type.value: CLOSED_LOOP_VEHICLE
      speed_cmd: {signal: abs_speed}
      accel_limit: 2.0  # m/s^2; no less than speed.max_acceleration
      enable: {signal: enable}
      rolling_counter: {signal: counter, modulo: 16}
  /raptor_dbw_interface/brake_cmd:
    type: raptor_dbw_msgs/msg/BrakeCmd
    always: true
    fields:
      control_type.value: CLOSED_LOOP_VEHICLE
      decel_limit: 3.0  # m/s^2; the same as speed.stop_deceleration
      enable: {signal: enable}
      rolling_counter: {signal: counter, modulo: 16}
  /raptor_dbw_interface/gear_cmd:
    type: raptor_dbw_msgs/msg/GearCmd
    always: true
    fields:
      cmd.gear: {signal: gear, forward: DRIVE, reverse: REVERSE, park: PARK, none: NONE}
      enable: {signal: enable}
      rolling_counter: {signal: counter, modulo: 16}
  /raptor_dbw_interface/misc_cmd:
    type: raptor_dbw_msgs/msg/MiscCmd
    always: true
    fields:
      rolling_counter: {signal: counter, modulo: 16}
  /raptor_dbw_interface/global_enable_cmd:
    type: raptor_dbw_msgs/msg/GlobalEnableCmd
    always: true
    fields:
      global_enable: {signal: enable}
      rolling_counter: {signal: counter, modulo: 16}

reports:
  /raptor_dbw_interface/steering_report:
    type: raptor_dbw_msgs/msg/SteeringReport
    fields:
      header.stamp: {signal: stamp}
      steering_wheel_angle: {signal: steering, scale: 57.29578}
      fault_steering_system: {signal: fault}
  /raptor_dbw_interface/gear_report:
    type: raptor_dbw_msgs/msg/GearReport
    fields:
      state.gear: {signal: gear, forward: [DRIVE, LOW], reverse: REVERSE, park: PARK}
      gear_select_system_fault: {signal: fault}
  /raptor_dbw_interface/misc_report:
    type: raptor_dbw_msgs/msg/MiscReport
    fields:
      header.stamp: {signal: stamp}
      # The message's comment says km/h, but the driver passes on the CAN signal, which is m/s.
      vehicle_speed: {signal: abs_speed}
      drive_by_wire_enabled: {signal: engaged}
      general_driver_activity: {signal: override}
      general_actuator_fault: {signal: fault}
      comms_fault: {signal: fault}
