"""A path in the map's frame, and a localiser that corrects, jumps or dies."""

from math import inf, nan, pi, radians

import numpy as np
import pytest
from driving import circle_points, configure, straight
from hypothesis import given, settings
from hypothesis import strategies as st
from planners import Trip

from mec_path_follower import Follower, Path, State
from mec_path_follower.guidance.localisation import Localisation, Pose, Transform
from mec_path_follower.guidance.projector import Projector
from mec_path_follower.guidance.route import Route
from mec_path_follower.sim.vehicle import SimulatedVehicle

CAR, SMALL = configure(), configure("f1tenth", path__laps=2)
HERE = Pose(0j, 0.0)
LOOP = Path.from_points(circle_points(1.5), SMALL)


def localise(follower, path, config, lookup):
    follower._projector = Projector(config, lookup)
    follower._projector.set_route(Route.prepare(path, config, "map"))


def localised(path, config, origin, dies=inf, actions=None, **options):
    """A trip on which map to odom is ``origin(time)``, published at 10 Hz."""
    vehicle = SimulatedVehicle(config, path)

    def lookup(_frame, _pose):
        stamp = round(min(vehicle.time, dies), 1)
        return Transform(origin(stamp), stamp)

    start = {0.0: lambda follower: localise(follower, path, config, lookup)}
    return Trip(path, config, vehicle=vehicle, actions=start | (actions or {}), **options)


def shifted(by, start, end=inf):
    return lambda time: Pose(by * (start <= time < end), 0.0)


def test_a_correction_is_followed_without_a_jolt():
    trip = localised(straight(60), CAR, shifted(0.25j, 4.0), duration=11.0)
    assert trip.state is State.TRACKING
    assert trip.trail[-1].imag == pytest.approx(-0.25, abs=0.02)
    assert trip.trail.imag.min() > -0.28
    assert trip.steering_rate()[trip.between(4.0)].max() < 0.4 * CAR.steering.max_rate


def test_a_correction_in_mid_run_keeps_the_laps():
    trip = localised(LOOP, SMALL, lambda time: Pose(0.1 * (time > 6.0), radians(0.5) * (time > 6)))
    assert trip.state is State.FINISHED
    assert np.abs(np.diff(trip.trail)).sum() == pytest.approx(2 * 2 * pi * 1.5, abs=0.3)


def test_a_jump_stops_the_vehicle_on_its_old_line():
    trip = localised(straight(60), CAR, shifted(8j, 4.0))
    assert trip.state is State.FAULT
    assert "the transform to 'map' moved it by 8.0 m" in trip.reason
    assert trip.stop_time(4.0) < 4.0 + CAR.safety.timeout + 0.05
    assert trip.worst(0.0) < 0.03


def test_one_wild_transform_is_ridden_out():
    trip = localised(straight(60), CAR, shifted(8j, 3.0, 3.2), duration=5.0)
    assert trip.state is State.TRACKING
    assert trip.worst(0.0) < 0.03


@pytest.mark.parametrize(
    ("origin", "dies", "words"),
    [
        (shifted(0j, 0.0), 2.0, "localisation is silent"),
        (lambda time: Pose(nan if time >= 2.0 else 0j, 0.0), inf, "transform to 'map'"),
    ],
)
def test_a_localiser_that_fails_stops_the_vehicle(origin, dies, words):
    trip = localised(straight(60), CAR, origin, dies)
    assert trip.state is State.FAULT
    assert words in trip.reason
    assert trip.stop_time(2.0) < 2.0 + CAR.safety.timeout + 0.15


class Lapping:
    """Two laps that go on after a fault or the arrival, with a transform that can be set."""

    def __init__(self):
        self.origin, self.driven = HERE, 0.0
        self.vehicle, self.follower = SimulatedVehicle(SMALL, LOOP), Follower(LOOP, SMALL)
        localise(self.follower, LOOP, SMALL, lambda *_: Transform(self.origin, self.vehicle.time))

    def drive(self, seconds):
        vehicle = self.vehicle
        for _ in range(round(seconds / 0.02)):
            vehicle.advance_to(vehicle.time + 0.02)
            command = self.follower.step(vehicle.measure())
            vehicle.command(command.effort, command.steering_angle, command.speed, vehicle.time)
            self.driven += 0.02 * vehicle.truth.speed
        return command


def test_no_correction_undoes_the_arrival():
    car = Lapping()
    assert car.drive(13.0).state is State.FINISHED
    for shift in (*np.linspace(0.0, -0.4, 9), 0.4j, -8.0, 0.0):
        car.origin = Pose(shift, 0.0)
        assert car.drive(1.2 if abs(shift) >= 0.4 else 0.1).state is State.FINISHED
    assert car.driven == pytest.approx(2 * LOOP.length, abs=0.1)


def test_after_a_jump_the_job_goes_on_from_where_it_was():
    car = Lapping()
    car.drive(7.0)
    car.origin = Pose(8j, 0.0)
    assert car.drive(3.0).state is State.FAULT
    assert "m from the path" in car.follower.enable()
    car.origin = HERE
    car.drive(2.0)
    assert car.follower.enable() == ""
    assert car.drive(6.0).state is State.FINISHED
    assert car.driven == pytest.approx(2 * LOOP.length, abs=0.1)


@settings(max_examples=30)
@given(
    st.sampled_from([0.02, 0.1, 0.5, 1.0]), st.floats(-0.2, 1.0), st.floats(0, 1e5), st.integers(0)
)
def test_a_healthy_localiser_is_never_doubted(period, postdated, distance, seed):
    """However slow, however far from its origin, and with stamps a little old or in the future."""
    localisation, random, transform = Localisation(CAR, "map"), np.random.default_rng(seed), None
    for step in range(200):
        now = 0.02 * step
        seen = Pose(distance + 3.0 * now, 0.0)
        if step % round(period / 0.02) == 0:
            x, y, yaw = random.uniform(-1, 1, 3) * [0.08, 0.08, 0.02]
            transform = Transform(
                Pose(3j * now + x + 1j * y, pi / 2 + yaw).frame_of(seen), now + postdated
            )
        placed = localisation.place(seen, 3.0, transform, now, 0.02, True)
        assert localisation.problem is None
        assert placed.point == pytest.approx(3j * now, abs=0.2)


def test_a_static_transform_never_grows_old():
    localisation = Localisation(CAR, "map")
    for now in 0.0, 1e6:
        localisation.place(HERE, 3.0, Transform(Pose(5j, 1.0), None), now, 0.02, True)
    assert localisation.problem is None


def test_a_jump_in_small_steps_is_a_jump():
    localisation = Localisation(CAR, "map")
    for step in range(50):
        transform = Transform(Pose(0.2j * step, 0.0), 0.02 * step)
        placed = localisation.place(HERE, 3.0, transform, 0.02 * step, 0.02, True)
    assert localisation.problem.code == "transform_jump"
    assert abs(placed.point) < CAR.safety.max_offset
