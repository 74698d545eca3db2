# ros2_control: forward command controllers on a steering joint's effort and a wheel's velocity.
# Copy this file and put in your controllers' names. Each needs one place in `data` for each of its
# joints, or it deactivates. The steering angle comes from joint_state_broadcaster as it is.
commands:
  steering_controller/commands:
    type: std_msgs/msg/Float64MultiArray
    fields:
      data[0]: {signal: effort}  # ros.effort_scale gives it the joint's unit
  drive_controller/commands:
    type: std_msgs/msg/Float64MultiArray
    fields:
      data[0]: {signal: speed, scale: 1.0}  # to rad/s: 1 / the wheel's radius in m
