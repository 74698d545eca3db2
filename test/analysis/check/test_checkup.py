"""Planted mistakes are named, with keys that mend them; healthy vehicles pass."""

from dataclasses import replace
from functools import cache, partial
from math import cos, degrees, inf, nan, pi, radians

import pytest
from by_hand import drive_by_hand
from hypothesis import given, settings
from hypothesis import strategies as st

from mec_path_follower import InputError, load_config
from mec_path_follower.analysis.check.checkup import Checkup
from mec_path_follower.recording.log import Log

pytest.importorskip("rosbags")
from vehicle_messages import (
    Heard,
    clock,
    column,
    fix,
    imu,
    joints,
    make,
    odometry,
    pose_stamped,
    transform,
    twist_stamped,
)

CAR = load_config("car")
approx = partial(pytest.approx, rel=0.04)


@cache
def drive(preset="car", **keys):
    """Keys of the simulated vehicle, with ``sim__seed`` for ``sim.seed``."""
    keys = {name.replace("__", "."): value for name, value in keys.items()}
    return drive_by_hand(load_config(preset, {"sim.odom_rate": 20, **keys}), 40.0)


def vehicle(change=lambda m: {}, truth=None, **makers):
    """Odometry and joints, unless other topics are given; ``change`` falsifies the odometry."""
    usual = {"joint_states": joints, "odom": lambda m: odometry(replace(m, **change(m)))}
    return Heard.of(drive(**(truth or {})), **(makers or usual))


def with_joints(maker):
    return vehicle(joint_states=maker, odom=odometry)


def check(source, config):
    return Checkup(Log(None, source, config))


def named(checkup):
    """The problems by their subjects, without the gate's echo of them."""
    return {each.subject: each for each in checkup.problems if each.subject != "gate"}


def keys_of(findings):
    return {key: value for finding in findings for key, value in finding.keys.items()}


# What is sent; a word that names the mistake; the keys that mend it; whether the gate would stop.
MISTAKES = {
    "speed inverted": (
        lambda: vehicle(lambda m: {"speed": -m.speed}),
        ("sign is inverted", {"ros.speed_scale": -1.0}, True),
    ),
    "speed in km/h": (
        lambda: vehicle(lambda m: {"speed": 3.6 * m.speed}),
        ("km/h", {"ros.speed_scale": 0.2778}, True),
    ),
    "wheels of another size": (
        lambda: vehicle(lambda m: {"speed": 1.15 * m.speed}),
        ("scale is off", {"ros.speed_scale": approx(1 / 1.15)}, False),
    ),
    "speed without a sign": (
        lambda: vehicle(lambda m: {"speed": abs(m.speed)}),
        ("no sign", {"ros.ignore": "speed"}, True),
    ),
    "twist in the world's frame": (
        lambda: vehicle(lambda m: {"speed": m.speed * cos(m.yaw)}),
        ("world's frame", {"ros.ignore": "speed"}, True),
    ),
    "empty twist": (
        lambda: vehicle(lambda m: {"speed": 0.0, "yaw_rate": 0.0}),
        ("always zero", {"ros.ignore": "speed,yaw_rate"}, False),
    ),
    "yaw rate inverted": (
        lambda: vehicle(lambda m: {"yaw_rate": -m.yaw_rate}),
        ("sign is inverted", {"ros.yaw_rate_scale": -1.0}, True),
    ),
    "yaw rate in degrees": (
        lambda: vehicle(lambda m: {"yaw_rate": degrees(m.yaw_rate)}),
        ("degrees", {"ros.yaw_rate_scale": 0.01745}, True),
    ),
    "late gyro": (
        lambda: vehicle(truth={"sim__yaw_rate_delay": 0.25}),
        ("0.25 +- 0.01 s behind", {"ros.ignore": "yaw_rate"}, False),
    ),
    "late pose": (
        lambda: vehicle(truth={"sim__position_delay": 0.25, "sim__yaw_delay": 0.25}),
        ("older than its stamp", {}, False),
    ),
    "heading of a compass": (
        lambda: vehicle(lambda m: {"yaw": pi / 2 - m.yaw}),
        ("clockwise", {"ros.ignore": "yaw"}, True),
    ),
    "heading from north": (
        lambda: vehicle(lambda m: {"yaw": m.yaw - pi / 2}),
        ("another axis", {"ros.yaw_offset": 1.5708}, True),
    ),
    "heading in degrees": (
        lambda: vehicle(lambda m: {"yaw": degrees(m.yaw)}),
        ("degrees", {"ros.ignore": "yaw"}, True),
    ),
    "no orientation": (
        lambda: vehicle(lambda m: {"yaw": 0.0}),
        ("not filled in", {"ros.ignore": "yaw"}, False),
    ),
    "antenna over the front axle": (
        lambda: vehicle(truth={"vehicle__odom_offset": 2.0}),
        ("ahead of the rear axle", {"vehicle.odom_offset": pytest.approx(2.0, abs=0.1)}, None),
    ),
    "stamps on GPS time": (
        lambda: vehicle(lambda m: {"time": m.time + 18.0}),
        ("18 s before its stamp", {"ros.restamp": True}, False),
    ),
    "steering inverted": (
        lambda: with_joints(lambda m: joints(m, steering=-m.steering_angle)),
        ("turns right", {"ros.steering_inverted": True}, True),
    ),
    "steering wheel in degrees": (
        lambda: with_joints(column),
        (
            "degrees",
            {
                "ros.steering_inverted": True,
                "ros.steering_ratio": approx(degrees(16.0)),
                "ros.steering_zero": pytest.approx(25.0, abs=2.0),
            },
            True,
        ),
    ),
    "a potentiometer": (
        lambda: with_joints(lambda m: joints(m, steering=435.0 + 385.0 * m.steering_angle)),
        (
            "raw counts",
            {"ros.steering_ratio": approx(385.0), "ros.steering_zero": approx(435.0)},
            True,
        ),
    ),
    "wrong joint": (
        lambda: with_joints(lambda m: joints(m, steering=m.y, rack=m.steering_angle)),
        ("does not follow", {"ros.steering_joint": "rack"}, True),
    ),
    "two front wheels": (
        lambda: with_joints(lambda m: joints(m, a=m.steering_angle, b=m.steering_angle)),
        ("is absent", {"ros.steering_joint": "a,b"}, False),
    ),
    "steering off centre": (
        lambda: with_joints(lambda m: joints(m, steering=m.steering_angle + 0.05)),
        ("reads 0.050", {"ros.steering_zero": approx(0.05)}, False),
    ),
    "another wheelbase": (
        lambda: vehicle(truth={"vehicle__cg_to_front": 1.82, "vehicle__cg_to_rear": 1.75}),
        (
            "not 2.55 m",
            {"vehicle.cg_to_front": approx(1.82), "vehicle.cg_to_rear": approx(1.75)},
            False,
        ),
    ),
    "a smaller vehicle than described": (
        lambda: vehicle(truth={"preset": "f1tenth"}, odom=odometry),
        ("full lock gives 3.73 m", {}, None),
    ),
    "another topic": (
        lambda: vehicle(wheels=partial(odometry, frame="odom"), fused=odometry),
        ("rather than /wheels", {"ros.odom_topic": "/fused"}, False),
    ),
    "pose only in tf": (
        lambda: vehicle(tf=transform),
        ("from tf", {"ros.pose_frame": "map"}, False),
    ),
    "pose at 2 Hz": (
        lambda: vehicle(truth={"sim__odom_rate": 2}),
        ("2 Hz", {"safety.timeout": pytest.approx(1.15, abs=0.06)}, False),
    ),
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_is_named_and_mended(mistake):
    send, (word, keys, is_stopped) = MISTAKES[mistake]
    checkup = check(send(), CAR)
    problems = named(checkup)
    assert word in " ".join(each.text for each in problems.values()), checkup.findings
    assert "gate, with the keys" not in problems
    assert keys_of(problems.values()).items() <= keys_of(checkup.findings).items()
    assert {key: keys_of(checkup.findings).get(key) for key in keys} == keys
    assert set(keys_of(problems.values())) <= set(keys)
    if is_stopped is not None:
        assert (len(checkup.problems) > len(problems)) == is_stopped


@pytest.mark.parametrize("mistake", ["steering wheel in degrees", "heading from north"])
def test_a_second_check_with_the_keys_passes(mistake):
    heard = MISTAKES[mistake][0]()
    assert check(heard, check(heard, CAR).config).problems == []


@pytest.mark.parametrize(
    ("preset", "sensors"),
    [("car", None), ("sedan", "rtk"), ("tractor", "gnss"), ("f1tenth", "lidar")],
)
def test_a_healthy_vehicle_passes(preset, sensors):
    config = load_config(preset)
    checkup = check(vehicle(truth={"preset": preset, "sim__sensors": sensors}), config)
    assert checkup.problems == []
    assert checkup.config.vehicle.wheelbase == approx(config.vehicle.wheelbase)


def test_the_wheelbase_and_the_noise_are_measured():
    truth = {"vehicle__cg_to_front": 1.42, "vehicle__cg_to_rear": 1.36, "sim__position_noise": 0.02}
    checkup = check(vehicle(truth=truth), CAR)
    assert checkup.problems == []
    assert checkup.config.vehicle.wheelbase == pytest.approx(2.78, rel=0.02)
    (noise,) = (each.text for each in checkup.findings if each.subject == "pose noise")
    assert float(noise.split()[0]) == pytest.approx(20.0, rel=0.15)


@pytest.mark.parametrize("has_orientation", [True, False])
@pytest.mark.parametrize("roll", [0.0, pi, -pi / 2])
def test_a_receiver_and_an_imu_in_any_mounting(roll, has_orientation):
    mounted = partial(imu, roll=roll, has_orientation=has_orientation)
    heard = vehicle(imu=mounted, cmd_vel=twist_stamped, joint_states=joints, fix=fix)
    checkup = check(heard, load_config("car", {"ros.odom_topic": "fix"}))
    assert set(named(checkup)) == ({"IMU mounting"} if roll else set()), checkup.problems
    assert (checkup.config.ros.imu_topic, checkup.config.ros.twist_topic) == ("/imu", None)
    assert cos((checkup.config.vehicle.imu_roll or 0.0) - roll) > cos(radians(0.1))


def test_a_simulators_clock_dates_the_arrivals():
    heard = vehicle(clock=lambda m: make("rosgraph_msgs/Clock", clock(m.time)), odom=pose_stamped)
    heard.records = [(name, 1.8e9 + 3 * time, message) for name, time, message in heard.records]
    checkup = check(heard, CAR)
    assert checkup.problems == []
    assert any("use_sim_time" in each.text for each in checkup.findings)


def test_a_dropout_and_a_second_publisher_are_named():
    heard = vehicle(odom=lambda m: None if 110 < m.time < 112 else odometry(m))
    assert "longest gap of 2.0" in named(check(heard, CAR))["pose rate"].text
    heard = vehicle(odom=lambda m: odometry(m, "odom" if round(20 * m.time) % 2 else "map"))
    assert "'map' and 'odom'" in named(check(heard, CAR))["frame"].text


@pytest.mark.parametrize(("still", "word"), [({"x": 1.0, "y": 2.0}, "motion"), ({}, "steering")])
def test_a_dull_drive_proves_nothing(still, word):
    heard = vehicle(lambda m: {"x": 2 * m.time, "y": 0.0, "yaw": 1e-4 * m.y, "speed": 2.0, **still})
    assert f"too little {word}" in named(check(heard, CAR))["drive"].text


@pytest.mark.parametrize(
    ("change", "subject", "words"),
    [
        (lambda m: {"x": 1e3 * m.x, "y": 1e3 * m.y}, "drive", "not in metres"),
        (lambda m: {"x": m.x / 0.3048, "y": m.y / 0.3048}, "speed", "not in metres"),
        (lambda m: {"x": m.y, "y": m.x, "yaw": pi / 2 - m.yaw}, "pose's sense", "mirrored"),
    ],
)
def test_the_pose_itself_is_doubted(change, subject, words):
    assert words in named(check(vehicle(change), CAR))[subject].text


def test_of_a_long_log_the_motion_is_judged_and_not_the_wait_before_it(monkeypatch):
    monkeypatch.setattr("mec_path_follower.analysis.check.checkup._LONGEST", 30)
    first, *_ = moving = drive()
    waiting = [replace(first, time=first.time - 0.1 * row) for row in range(500, 0, -1)]
    heard = Heard.of(waiting + moving, odom=lambda m: odometry(replace(m, speed=3.6 * m.speed)))
    assert keys_of(named(check(heard, CAR)).values()) == {"ros.speed_scale": 0.2778}


def test_without_a_pose_there_is_an_error():
    with pytest.raises(InputError, match="no pose was found"):
        check(vehicle(imu=imu), CAR)
    with pytest.raises(InputError, match="/odom holds 0 usable poses"):
        check(vehicle(lambda m: {"x": nan}), CAR)


@settings(max_examples=20)
@given(
    st.sampled_from(["x", "yaw", "speed", "yaw_rate", "steering_angle"]),
    st.sampled_from([nan, inf, 0.0, 1e300, -1e6]),
    st.sampled_from([1, 2, 7, 200]),
)
def test_garbage_never_ends_in_a_traceback(name, value, every):
    value = nan if (name, value) == ("yaw", inf) else value
    spoilt = [
        m if row % every else replace(m, **{name: value}) for row, m in enumerate(drive()[:300])
    ]
    try:
        checkup = check(Heard.of(spoilt, joint_states=joints, odom=odometry), CAR)
    except InputError:
        assert (name, every) == ("x", 1)
    else:
        assert checkup.problems or every > 1 or value != 0.0
        assert not any("nan" in each.text.split() for each in checkup.findings)
