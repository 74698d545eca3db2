"""The stack's one description, and its two launchers: `ros2 launch` and `mec launch`.

Nothing here imports rclpy, so bad arguments are found before any node starts.
"""
