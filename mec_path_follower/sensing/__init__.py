"""From the messages that a vehicle sends to `Measurement`s, live or out of a bag.

Messages are taken by their fields, so those of rclpy and of rosbags serve alike.
"""
