"""Consent ends when someone else drives the vehicle away, and only then."""

from random import Random

import pytest
from driving import configure, moved, straight

from mec_path_follower import Follower, Measurement, Path, State


class Car:
    """It goes east at the speed that it is given, whatever is commanded."""

    def __init__(self, path, **keys):
        self.follower, self.x, self.time = Follower(path, configure(**keys)), 0.0, 0.0
        self.gauss = Random(0).gauss

    def go(self, seconds, speed=0.0, heard=True, yaw=0.0, drift=0.0):
        for _ in range(round(seconds * 10)):
            self.time, self.x = self.time + 0.1, self.x + (speed + drift) * 0.1
            seen = self.x + self.gauss(0, 0.01), self.gauss(0, 0.01), yaw
            m = Measurement(self.time, *seen, speed + self.gauss(0, 0.01), self.gauss(0, 0.002))
            command = self.follower.step(m) if heard else self.follower.tick(self.time)
        return command

    def path_arrives(self, speed=0.0, **options):
        self.follower.set_path(moved(straight(), self.x - 1.0))
        return self.go(0.3, speed, **options)

    def withdrawn(self):
        assert self.go(0.3).state is State.TRACKING
        self.follower.set_path(Path(()))
        assert not self.go(2.0).active
        return self


@pytest.mark.parametrize("heard", [True, False])
@pytest.mark.parametrize("first_job", [True, False])
def test_a_driver_who_takes_the_vehicle_away_ends_the_consent(first_job, heard):
    car = Car(Path(())) if first_job else Car(straight()).withdrawn()
    car.go(0.5)
    car.go(12.5, 8.0, heard)
    car.go(2.0, 8.0 * heard)
    command = car.path_arrives(8.0 * heard)
    assert (command.state, command.active, command.fault) == (State.IDLE, False, "")
    assert "someone else has driven" in command.reason
    assert car.follower.enable() == ""
    assert car.go(0.1, 8.0 * heard).state is State.TRACKING


def test_so_does_one_who_takes_it_from_the_end_while_it_is_not_heard():
    car = Car(straight(3.0))
    car.go(3.0, 1.0)
    assert car.go(2.0).state is State.FINISHED
    car.go(20.0, 2.0, heard=False)
    car.go(2.0)
    command = car.path_arrives()
    assert (command.state, command.enabled) == (State.IDLE, False)


def test_a_nudge_or_a_drifting_pose_leaves_the_consent():
    car = Car(straight()).withdrawn()
    car.go(3.0, 1.0)
    car.go(100.0, drift=0.08)
    assert car.path_arrives().state is State.TRACKING


def test_a_heading_can_be_learnt_by_hand_ahead_of_the_first_path():
    car = Car(Path(()))
    car.go(8.0, 2.0, yaw=None)
    car.go(2.0, yaw=None)
    assert car.path_arrives(yaw=None).state is State.TRACKING


def test_a_driver_who_sets_the_speed_keeps_the_consent_between_paths():
    car = Car(straight(), speed__control="driver").withdrawn()
    car.go(30.0, 3.0)
    assert car.path_arrives(3.0).state is State.TRACKING
