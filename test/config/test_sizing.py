"""A vehicle that is described by its wheelbase."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.machines.sizes import VEHICLES, four_keys, largest_error
from mec_path_follower import Config, InputError, load_config
from mec_path_follower.config.loading import dump_config
from mec_path_follower.config.schema import needed_values, values_of, with_values


def described(folder, text, overrides=None):
    (folder / "my.yaml").write_text(text)
    return load_config(folder / "my.yaml", overrides)


def test_a_file_without_it_describes_the_papers_car(tmp_path):
    config = described(tmp_path, "vehicle.cg_to_front: 0.2")
    assert (config.vehicle.wheelbase, config.vehicle.mass) == (1.45, 1507.0)
    assert (config.steering, config.safety) == (Config().steering, Config().safety)
    assert "wheelbase" not in dump_config(config)


def test_defaults_come_near_to_a_measured_vehicle_of_that_size(tmp_path):
    for preset in ("f1tenth", "sedan"):
        full = load_config(preset)
        sized = described(tmp_path, f"vehicle.wheelbase: {full.vehicle.wheelbase}")
        for key in ("vehicle.mass", "safety.max_offset", "safety.max_start_offset"):
            assert values_of(sized)[key] == pytest.approx(values_of(full)[key], rel=0.2)


def test_a_stated_key_stays_even_at_the_papers_value(tmp_path):
    config = described(tmp_path, "safety.max_offset: 1.5", {"vehicle.wheelbase": 7})
    assert (config.safety.max_offset, config.vehicle.wheelbase) == (1.5, 7.0)
    assert config.safety.max_start_offset > 15.0
    assert with_values(Config(), needed_values(config)) == config


def test_tyres_and_inertia_follow_a_stated_mass_and_balance(tmp_path):
    layers = {"vehicle.mass": 1000, "vehicle.cg_to_rear": 0.5}
    body = described(tmp_path, "vehicle.wheelbase: 2", layers).vehicle
    assert (body.cg_to_front, body.yaw_inertia) == (1.5, 750.0)
    assert (body.cornering_front, body.cornering_rear) == (80 * 250, 110 * 750)


def test_on_top_of_a_preset_it_keeps_the_balance_and_the_stated_keys():
    config = load_config("tractor", {"vehicle.wheelbase": 5})
    body = config.vehicle
    assert (body.cg_to_front, body.cg_to_rear, body.mass, body.yaw_inertia) == (3, 2, 5e3, 3e4)
    assert config.safety.max_offset == 1.0


def test_both_distances_in_a_later_layer_move_it(tmp_path):
    found = {"vehicle.cg_to_front": 0.7, "vehicle.cg_to_rear": 0.6}
    assert described(tmp_path, "vehicle.wheelbase: 2", found).vehicle.wheelbase == 1.3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("vehicle: {wheelbase: 2, cg_to_front: 1, cg_to_rear: 1.2}", "add up to 2.2 m"),
        ("vehicle: {wheelbase: 2, cg_to_rear: 2.5}", "cg_to_rear must be less than"),
        ("vehicle: {wheelbase: 2, cg_to_rear: 1.9999}", "cg_to_front must be"),
        ("vehicle.wheelbase: 2800", "wheelbase must be a finite number from 0.05 to 20"),
        ("{vehicle.tracked_point: implement, controller.mode: mec}", "not an implement"),
    ],
)
def test_a_contradiction_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        described(tmp_path, text)


@settings(max_examples=25, deadline=None)
@given(
    wheelbase=st.floats(0.05, 20.0),
    base=st.sampled_from([Config(), load_config("tractor")]),
    more=st.sampled_from([{}, {"vehicle.mass": 1507.0}, {"vehicle.cg_to_rear": 0.03}]),
)
def test_it_survives_a_dump_and_a_launch(tmp_path_factory, wheelbase, base, more):
    config = with_values(with_values(base, {"vehicle.wheelbase": wheelbase}), more)
    assert config.vehicle.wheelbase == pytest.approx(wheelbase, abs=1e-8)
    assert described(tmp_path_factory.getbasetemp(), dump_config(config)) == config
    assert with_values(Config(), needed_values(config)) == config


@pytest.mark.parametrize("vehicle", ["`f1tenth`", "A mower with a servo"])
def test_four_keys_drive_about_as_well_as_a_full_description(vehicle):
    full = VEHICLES[vehicle]
    bound = max(2 * largest_error(full, full, 0), 0.05)
    assert largest_error(four_keys(full), full, 0) < bound
