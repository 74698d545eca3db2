"""All that imports ROS: thin shells around the library.

Imports run from `nodes` through `io` to `runtime`; `launching` starts the nodes.
"""

# Holds the id of the process that launched a node, so that the node can end with it.
LAUNCHER_VARIABLE = "MEC_LAUNCHER_PID"
# The geometry_msgs/Twist topics to and from Nav2's collision monitor
MONITOR_IN, MONITOR_OUT = "cmd_vel_wanted", "cmd_vel_allowed"
