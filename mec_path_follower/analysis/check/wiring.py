"""Which topic serves as what: the one that its key names, or else the likeliest."""

from collections.abc import Iterator
from dataclasses import replace

from ...config import Config
from ...config.keys import Value
from ...config.ros import RosConfig
from ...errors import InputError
from ...sensing.playback import JOINTS
from ...sensing.roles import FIX, KINDS, ODOMETRY, TRANSFORMS
from .findings import Finding
from .topics import Survey, TopicSummary

_SLOWEST = 0.9  # Hz; slower poses are goals and first guesses, not a localiser's
# Topics of the right types that are commands or this package's own, by parts of their names.
_NOT_SENSORS = ("cmd", "command", "reference", "goal", "setpoint", "frenet", "controller_terms")


def check_pose_source(found: Survey, config: Config) -> Iterator[Finding]:
    """There is no checking without a pose."""
    ros = config.ros
    if ros.pose_frame and ros.pose_frame.lstrip("/") in _above(ros.base_frame, found):
        yield Finding("pose", True, f"from tf: {ros.base_frame} in {ros.pose_frame}")
        return
    poses, topic = _sensors(found, KINDS["odom"]), found.find(ros.odom_topic, KINDS["odom"])
    best = max(poses, key=_merit, default=topic)
    # Every driver has an odom of its own, so that name in a namespace says little.
    is_meant = topic is best or ros.odom_topic != RosConfig().odom_topic
    if topic and not ros.pose_frame and (is_meant or topic.name.lstrip("/") == ros.odom_topic):
        yield _named("pose", "ros.odom_topic", ros.odom_topic, topic, poses)
        return
    missing = f"none on {ros.odom_topic}"
    if ros.pose_frame:
        missing = f"tf does not lead from {ros.pose_frame} to {ros.base_frame}"
    if best:
        keys: dict[str, Value] = {"ros.odom_topic": best.name}
        keys |= {"ros.pose_frame": None} if ros.pose_frame else {}
        yield Finding("pose", False, f"{missing}; taking {best.name}{_besides(best, poses)}", keys)
    elif parents := _above(ros.base_frame, found):
        top = "map" if "map" in parents else parents[-1]
        text = f"{missing}; taking {ros.base_frame} in {top} from tf"
        yield Finding("pose", False, text, {"ros.pose_frame": top})
    else:
        frames = ", ".join(sorted(found.transforms.links))
        raise InputError(
            "no pose was found: no Odometry, PoseStamped, PoseWithCovarianceStamped or NavSatFix"
            + (f"; tf places {frames}, so name one of them as ros.base_frame" if frames else "")
        )


def check_other_sources(found: Survey, config: Config) -> Iterator[Finding]:
    """An IMU or a twist is taken unasked only where the pose comes without a twist."""
    pose = None if config.ros.pose_frame else found.find(config.ros.odom_topic, KINDS["odom"])
    is_bare = pose is None or pose.kind != ODOMETRY
    for subject, key, kinds, is_wanted in (
        ("IMU", "imu_topic", KINDS["imu"], is_bare),
        ("twist", "twist_topic", KINDS["twist"], is_bare),
        ("joints", "joint_states_topic", (JOINTS,), True),
    ):
        name, others = getattr(config.ros, key), _sensors(found, kinds)
        best = max(others, key=lambda each: (each.kind != ODOMETRY, each.rate), default=None)
        is_optional = not name or subject == "joints"
        if topic := found.find(name, kinds):
            yield _named(subject, f"ros.{key}", name, topic, others)
        elif best and is_wanted and not name:
            text = f"taking {best.name}{_besides(best, others)}"
            yield Finding(subject, True, text, {f"ros.{key}": best.name})
        elif best and name:
            text = f"none on {name}; taking {best.name}{_besides(best, others)}"
            yield Finding(subject, False, text, {f"ros.{key}": best.name})
        elif best and best.kind != ODOMETRY:
            yield Finding(subject, True, f"{best.name} is not used; its key is ros.{key}")
        elif not is_optional:
            yield Finding(subject, False, f"none on {name}, or elsewhere", {f"ros.{key}": None})


def _named(
    subject: str, key: str, name: str, topic: TopicSummary, others: list[TopicSummary]
) -> Finding:
    """The file then works without ``namespace:=`` too."""
    finding = Finding(subject, True, f"from {topic.name}{_besides(topic, others)}")
    is_plain = topic.name.lstrip("/") == name.lstrip("/")
    return finding if is_plain else replace(finding, keys={key: topic.name})


def _sensors(found: Survey, kinds: tuple[str, ...]) -> list[TopicSummary]:
    return [
        topic
        for topic in found.of_kinds(kinds)
        if topic.rate > _SLOWEST and not any(part in topic.name for part in _NOT_SENSORS)
    ]


def _merit(pose: TopicSummary) -> tuple[bool, bool, bool, float]:
    """A pose in ``odom`` drifts (REP 105). A localiser's has more to it than a receiver's."""
    drifts = any(parent.endswith("odom") for parent, _ in pose.frames)
    return not drifts, pose.kind != FIX, pose.kind == ODOMETRY, pose.rate


def _besides(chosen: TopicSummary, candidates: list[TopicSummary]) -> str:
    others = [each.name for each in candidates if each is not chosen]
    return f", rather than {' or '.join(others)}" if others else ""


def _above(frame: str, found: Survey) -> list[str]:
    """The frames in which tf tells how ``frame`` moves, from the nearest to the root."""
    links, parents = found.transforms.links, list[str]()
    moves, frame = False, frame.lstrip("/")
    for _ in links if found.find("/tf", [TRANSFORMS]) else ():
        if frame in links:
            moves, frame = moves or links[frame].stamp is not None, links[frame].parent
            parents += [frame] * moves
    return parents
