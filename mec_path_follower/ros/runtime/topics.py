"""The topics that `ros.*` does not name, and the kinds of QoS."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

FRENET = "frenet"
TERMS = "controller_terms"
SIGNALS = "signals"
MARKERS = "markers"
DRIVEN_PATH = "driven_path"
GOAL_POSE = "goal_pose"
CLICKED_POINT = "clicked_point"
DIAGNOSTICS = "/diagnostics"
KIT_SPEED = "kit_speed"
ENABLE = "enable"
MAX_SPEED = "max_speed"
FOLLOW_PATH = "follow_path"
FOLLOW_PATH_STATUS = f"{FOLLOW_PATH}/_action/status"  # its servers publish it, its clients listen

# Between our own nodes. Their names and layouts are not promised.
TRACKING = "internal/tracking"
PROPOSAL = "internal/proposal"
COMMAND = "internal/command"
STATE = "internal/state"
FOLLOWED = "internal/followed"  # the projector's fit of the path
FROM_FILE = "internal/from_file"  # the same for a file, with its own points
STATUS_IMAGE = "internal/status_image"  # for the panel in our RViz layout
KIT = "internal/kit"  # the adapter's objection and warnings

# Subscribes to any publisher. After a hold-up the newest sample counts, not a backlog.
ANY = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
# The same, where every sample counts.
ANY_QUEUED = QoSProfile(depth=20, reliability=ReliabilityPolicy.BEST_EFFORT)
STREAM = QoSProfile(depth=10)
NEWEST = QoSProfile(depth=1)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
