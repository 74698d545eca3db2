"""The stack's one description, and its two launchers: `ros2 launch` and `mec launch`.

A launcher imports no rclpy from here, and bad arguments are found before any node starts.
"""
