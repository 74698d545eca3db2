"""Writing a drive to a rosbag2 and reading it back, without ROS.

What is made of a recording belongs in `analysis`.
"""
