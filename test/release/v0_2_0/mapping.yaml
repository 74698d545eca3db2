commands:
  kit/command:
    type: sensor_msgs/msg/Joy
    always: true
    fields:
      header.stamp: {signal: stamp}
      header.frame_id: dashboard
      axes[0]: {signal: steering, scale: 57.296, min: -500, max: 500}
      axes[1]: {signal: effort, scale: 100, offset: 5}
      axes[2]: {signal: speed}
      axes[3]: {signal: abs_speed, scale: 3.6}
      axes[4]: {signal: acceleration}
      buttons[0]: {signal: enable}
      buttons[1]: {signal: steering_enable, on: 3, off: 1}
      buttons[2]: {signal: gear, forward: 4, reverse: 2, none: 0}
      buttons[3]: {signal: counter, modulo: 16}
reports:
  kit/report:
    type: sensor_msgs/msg/Joy
    timeout: 1.0
    fields:
      header.stamp: {signal: stamp}
      axes[0]: {signal: steering, scale: 57.296}
      axes[1]: {signal: abs_speed, scale: 3.6}
      buttons[0]: {signal: gear, forward: [4, 5], reverse: 2}
      buttons[1]: {signal: override}
      buttons[2]: {signal: fault, off: 0}
  kit/engaged:
    type: std_msgs/msg/Bool
    latched: true
    fields:
      data: {signal: engaged}
