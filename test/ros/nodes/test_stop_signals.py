"""estop, override, the heartbeat and max_speed, between real publishers and the gate's process."""

import pytest
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from ros_stack import LATCHED, Launch, PlayedVehicle, write_points
from std_msgs.msg import Bool, Float64

UNSURE = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
UNSURE_LATCHED = QoSProfile(
    depth=1, reliability=ReliabilityPolicy.BEST_EFFORT, durability=DurabilityPolicy.TRANSIENT_LOCAL
)
TRUE, FALSE = Bool(data=True), Bool(data=False)


@pytest.fixture(scope="module")
def arguments(tmp_path_factory):
    file = write_points(tmp_path_factory.mktemp("paths") / "line.csv", [(0, 0), (900, 0)])
    return *PlayedVehicle.ARGUMENTS, f"path:={file}"


def remove(vehicle, publisher):
    """As when its process ends, and the gate has had time to learn of it."""
    vehicle.node.destroy_publisher(publisher)
    vehicle.drive(0.6)


@pytest.mark.slow
class TestWithAPressFromBeforeTheStart:
    @pytest.fixture(scope="class")
    @classmethod
    def stack(cls, arguments):
        with PlayedVehicle() as vehicle:
            early = vehicle.node.create_publisher(Bool, "estop", UNSURE_LATCHED)
            early.publish(TRUE)
            with Launch(*arguments, "auto_enable:=true"):
                vehicle.until(lambda: vehicle.frenets and "may be on" in vehicle.status["reason"])
                refusal = vehicle.enable().message, len(vehicle.twists)
                early.publish(FALSE)
                vehicle.get_going()
                remove(vehicle, early)
                yield vehicle, refusal

    def test_a_best_effort_latch_cannot_be_read_and_so_forbids_a_start(self, stack):
        _, (refusal, commands) = stack
        assert refusal.startswith("estop may be on")
        assert commands == 0

    def test_so_does_one_that_is_found_late(self, stack):
        vehicle, _ = stack
        vehicle.enable(False)
        late = vehicle.publisher(Bool, "override", UNSURE_LATCHED)
        vehicle.until(lambda: "may be on" in vehicle.enable().message)
        assert vehicle.enable().message.startswith("override may be on")
        late.publish(FALSE)
        vehicle.get_going()
        remove(vehicle, late)

    @pytest.mark.parametrize(("topic", "qos"), [("estop", LATCHED), ("override", UNSURE)])
    def test_one_publisher_s_false_does_not_cancel_another_s_true(self, stack, topic, qos):
        vehicle, _ = stack
        holder, other = vehicle.publisher(Bool, topic, qos), vehicle.publisher(Bool, topic)
        vehicle.get_going()
        repeater = vehicle.node.create_timer(0.3, lambda: holder.publish(TRUE))
        vehicle.until(lambda: topic in vehicle.status["reason"])
        if qos is LATCHED:
            repeater.cancel()
        other.publish(FALSE)
        vehicle.drive(2.0)
        assert "is still on" in vehicle.enable().message
        repeater.cancel()
        holder.publish(FALSE)
        vehicle.get_going()
        remove(vehicle, holder)
        remove(vehicle, other)

    def test_a_death_releases_nothing_but_a_later_false_does(self, stack):
        vehicle, _ = stack
        first = vehicle.publisher(Bool, "estop", LATCHED)
        first.publish(TRUE)
        vehicle.until(lambda: vehicle.status["reason"] == "estop")
        remove(vehicle, first)
        assert vehicle.enable().message == "estop is still on"
        second = vehicle.publisher(Bool, "estop", LATCHED)
        second.publish(FALSE)
        vehicle.get_going()
        remove(vehicle, second)

    def test_max_speed_caps_pauses_and_resumes(self, stack):
        vehicle, _ = stack
        vehicle.get_going()
        cap = vehicle.publisher(Float64, "max_speed", LATCHED)
        for asked, speed in ((2.0, 2.0), (0.0, 0.0), (1.0, 1.0), (-1.0, 0.0)):
            cap.publish(Float64(data=asked))
            vehicle.until(lambda speed=speed: vehicle.twists[-1].twist.linear.x == speed)
            vehicle.drive(0.2)
            assert vehicle.twists[-1].twist.linear.x == speed
            assert vehicle.status["state"] == "tracking"
        vehicle.until(lambda: "max_speed must be 0 or more" in vehicle.status["warnings"])
        assert vehicle.status["reason"] == "paused: max_speed is 0"
        cap.publish(Float64(data=99.0))
        vehicle.until(lambda: vehicle.twists[-1].twist.linear.x == 3.0)


def test_without_the_heartbeat_the_vehicle_does_not_move(arguments):
    launch = Launch(*arguments, "ros.estop_heartbeat:=0.5", "auto_enable:=true")
    with launch, PlayedVehicle() as vehicle:
        vehicle.until(lambda: vehicle.frenets and "heartbeat" in vehicle.status["reason"])
        vehicle.drive(0.5)
        assert not vehicle.twists
        button = vehicle.publisher(Bool, "estop")
        vehicle.until(lambda: button.publish(FALSE) or vehicle.speed > 1.0)
        assert 0.4 < vehicle.seconds_to_stop() < 0.6
        end = vehicle.time + 1.0
        vehicle.until(lambda: button.publish(FALSE) or vehicle.time > end)
        assert vehicle.status["state"] == "fault"
        assert "ros.estop_heartbeat" in vehicle.status["reason"]
