"""A job goes on after a restart, and what is saved always loads."""

import json
import os
import random
import subprocess
import sys
from math import pi
from time import sleep

import numpy as np
import pytest
from field_work import TRACTOR, Rig, field, tractor
from shapes import arc, fitted

from mec_path_follower import State
from mec_path_follower.guidance.resume import SavedJob
from mec_path_follower.saved import StateFile

CONFIG = tractor(path__laps=2)
POINTS = arc(8.0, 2 * pi, 201)
LOOP = fitted(POINTS, CONFIG, waits=np.where(np.arange(201) == 50, 4.0, np.nan))


@pytest.mark.parametrize("seconds", [5.0, 10.0, 14.0, 36.0])
def test_laps_and_stops_go_on_after_a_restart_but_only_after_enable(seconds):
    rig = Rig(LOOP, CONFIG).run(seconds).restart()
    assert "the saved job resumes" in rig.follower.warnings[0]
    place = rig.restart().run(3).place  # a second restart loses nothing
    assert (rig.command.state, rig.command.active) == (State.IDLE, False)
    assert rig.place == pytest.approx(place, abs=1e-3)
    assert rig.enabled().finish().place == pytest.approx(0, abs=0.1)
    assert np.abs(np.diff(rig.trail)).sum() == pytest.approx(2 * LOOP.length, abs=0.5)
    waited = 0.1 * sum("waiting at" in command.reason for command in rig.commands)
    assert waited == pytest.approx(8.0, abs=0.5)


def test_a_finished_job_starts_afresh():
    config = tractor()
    rig = Rig(fitted(POINTS, config), config).finish()
    assert rig.follower.save()["progress"] is None
    assert rig.restart().finish().driven == pytest.approx(2 * LOOP.length, abs=0.5)


def test_another_path_starts_afresh():
    rig = Rig(LOOP, CONFIG).run(30).restart(path=fitted(POINTS + 0.1, tractor()))
    assert not rig.follower.warnings
    assert rig.command.state is State.TRACKING


@pytest.mark.parametrize("damage", [{"first": 1e4}, {"station": -1e4}])
def test_a_saved_job_is_never_longer_than_the_path(damage):
    rig = Rig(LOOP, CONFIG).run(1)
    saved = rig.follower.save()
    saved["progress"]["bookmark"] |= damage
    assert not Rig(LOOP, CONFIG, rig.place, rig.yaw, saved).run(1).follower.warnings


def test_far_from_where_it_was_left_it_starts_afresh_and_says_so():
    saved = Rig(field()).run(15).follower.save()
    rig = Rig(field(), saved=saved)
    rig.follower.disable()
    assert "from here the path starts afresh" in rig.run(1).follower.warnings[0]
    assert "the saved job resumes" in rig.by_hand(24).follower.warnings[0]


def test_path_start_is_used_once_unless_it_is_changed():
    config = tractor(path__start=5.0)
    rig = Rig(field(), config, 5.0).run(12).restart()
    assert "from path.start" in rig.restart(tractor(path__start=6.0)).follower.enable()
    rig.restart(config).enabled()


@pytest.mark.parametrize(
    "damage",
    [
        lambda saved: "text",
        lambda saved: saved | {"version": 2},
        lambda saved: saved | {"progress": [1]},
        lambda saved: saved["progress"]["bookmark"].update(station=float("nan")) or saved,
        lambda saved: saved["progress"]["bookmark"].update(leg="0") or saved,
        lambda saved: saved["progress"]["bookmark"].update(waited="") or saved,
    ],
)
def test_a_damaged_state_is_set_aside_with_a_warning(damage):
    saved = damage(Rig(field()).run(1).follower.save())
    rig = Rig(field(), TRACTOR, saved=saved).run(1)
    assert "the saved state is set aside" in rig.follower.warnings[0]
    assert rig.command.state is State.TRACKING


@pytest.mark.parametrize(
    "content",
    [b"", b"\xff\xfe{", b'{"version": 9}', b'{"version": 1, "progress": 3}', b"[" * 10**5],
)
def test_a_damaged_file_is_kept_under_another_name(tmp_path, content):
    (tmp_path / "progress.json").write_bytes(content)
    warnings = []
    assert StateFile(str(tmp_path), "progress", 0.0, warnings.append).load(SavedJob.read) is None
    assert "is set aside" in warnings[0]
    assert (tmp_path / "progress.unused").read_bytes() == content


def test_a_full_disk_gives_one_warning_and_keeps_the_last_state(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    warnings = []
    StateFile(str(tmp_path), "progress", 0.0, warnings.append).close(lambda: 1)
    monkeypatch.setattr(os, "fsync", full)
    file = StateFile(str(tmp_path), "progress", 0.0, warnings.append)
    file.save(lambda: 2)
    file.close(lambda: 3)
    assert ["No space left" in warning for warning in warnings] == [True]
    assert [json.loads(each.read_text())["progress"] for each in tmp_path.iterdir()] == [1]


SAVER = """
import os, sys
from mec_path_follower.saved import StateFile
for line in sys.stdin:
    if child := os.fork():
        os.waitpid(child, 0)
        print(flush=True)
        continue
    file = StateFile(sys.argv[1], "progress", 0.0, print)
    print(os.getpid(), flush=True)
    for count in range(10**9):
        file.save(lambda: [count] * 20_000)
        file._writing.result()
"""


def test_a_kill_at_any_moment_of_saving_leaves_a_state_that_loads(tmp_path):
    StateFile(str(tmp_path), "progress", 0.0, pytest.fail).close(lambda: [0] * 20_000)
    command, delays = [sys.executable, "-c", SAVER, tmp_path], random.Random(0)
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0
    ) as saver:
        for _ in range(int(os.environ.get("MEC_KILLS", "40"))):
            saver.stdin.write(b"\n")
            child = int(saver.stdout.readline())
            sleep(delays.uniform(0.0, 0.03))
            os.kill(child, 9)
            saver.stdout.readline()
            loaded = StateFile(str(tmp_path), "progress", 0.0, pytest.fail).load(list)
            assert loaded == loaded[:1] * 20_000
    assert [file.name for file in tmp_path.iterdir()] == ["progress.json"]
