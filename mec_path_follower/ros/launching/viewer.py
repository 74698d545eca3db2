"""Says how to open RViz on a stack that is running."""

from rcl_interfaces.srv import GetParameters

from ...errors import InputError
from .layout import frame_prefix, rviz_command
from .operating import call, connected, find_stack

_NODE = "visualizer"
_PARAMETERS = "vehicle.cg_to_front", "vehicle.cg_to_rear", "use_sim_time"


def command_to_watch(namespace: str | None) -> list[str]:
    """RViz's command line for the stack in ``namespace``, or for the only one."""
    with connected("mec_rviz") as node:
        namespace = find_stack(node, _NODE, namespace)
        service = f"{namespace.rstrip('/')}/{_NODE}/get_parameters"
        values = call(node, GetParameters, service, GetParameters.Request(names=_PARAMETERS)).values
        published = node.get_publisher_names_and_types_by_node(_NODE, namespace)
    if len(values) != len(_PARAMETERS):
        raise InputError(f"the {_NODE} in {namespace} does not tell the vehicle's size")
    front, rear, sim_time = values
    command = rviz_command(front.double_value + rear.double_value, frame_prefix(namespace))
    command += ["--ros-args", "-r", f"__ns:={namespace}"]
    command += ["-p", f"use_sim_time:={str(sim_time.bool_value).lower()}"]
    for topic, kinds in published:
        if "tf2_msgs/msg/TFMessage" in kinds:
            return [*command, "-r", f"/tf:={topic}", "-r", f"/tf_static:={topic}_static"]
    raise InputError(
        "the stack runs without tf2_msgs, so RViz cannot follow the vehicle; install it there, "
        "or give RViz odometry's frame: rviz2 -d follower.rviz -f FRAME"
    )
