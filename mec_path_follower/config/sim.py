"""The simulated vehicle's true values. Nothing outside the simulator reads them."""

from dataclasses import dataclass
from typing import Literal

from .keys import setting


@dataclass(frozen=True, slots=True)
class SimConfig:
    """A key that is left unset takes its nominal value. The noise is that of field conditions."""

    seed: int = setting(0, "of all noise", 0, 2**31 - 1)
    model: Literal["geometric", "paper"] = setting(
        "geometric", "single-track model with exact angles, or the paper's small-angle one"
    )
    mass_scale: float = setting(1.0, "true mass and inertia over nominal", 0.1, 10.0)
    cornering_scale: float = setting(1.0, "true cornering stiffness over nominal", 0.1, 10.0)
    grip: float | None = setting(None, "friction coefficient; unset: no tyre saturation", 0.05, 3)
    implement_tyres: float = setting(6.0, "a towed axle's side force per rad and load", 0.5, 1e3)
    side_slope: float = setting(0.0, "fall of the ground to the left, 0.1 for 10 %", -0.5, 0.5)
    slope_wavelength: float | None = setting(None, "m over which it swings to and fro", 0.1, 1e5)
    hill_slope: float = setting(0.0, "gradient of a hillside, 0.1 for 10 %", -0.5, 0.5)
    hill_direction: float = setting(0.0, "rad from the x axis to where it rises", -7, 7)
    bumps: float = setting(0.0, "m, one sigma by which bumps throw each axle sideways", 0.0, 0.2)

    resistance: float | None = setting(None, "1/m, the true C", 0.0, 1e6)
    other_resistance: float | None = setting(None, "1/m, C on every second patch", 0.0, 1e6)
    patch_length: float = setting(25.0, "m driven between changes of surface", 0.1, 1e5)
    patch_blend: float = setting(1.0, "m over which the surface changes", 0.001, 1e5)
    delay: float | None = setting(None, "s from a command to the actuator", 0.0, 2.0)
    lag: float | None = setting(None, "s, the angle servo's time constant", 0.0, 5.0)
    servo_gain: float | None = setting(None, "angle reached per angle commanded", 0.0, 5.0)
    steering_offset: float | None = setting(None, "rad when the steering reads zero", -0.3, 0.3)
    steering_ratio: float = setting(1.0, "road-wheel angle per angle read", 0.2, 5.0)
    dead_band: float | None = setting(None, "rad/s of effort that is ignored", 0.0, 1e3)
    friction: float = setting(0.0, "rad/s of effort lost to Coulomb friction", 0.0, 1e3)
    play: float = setting(0.0, "rad of backlash between sensor and road wheel", 0.0, 0.2)
    servo_damping: float | None = setting(None, "damping ratio; unset: a first-order servo", 0.2, 5)
    servo_offset: float = setting(0.0, "rad that the servo reaches when told zero", -0.3, 0.3)
    servo_step: float = setting(0.0, "rad between the angles that the servo can hold", 0.0, 0.2)
    max_effort_rate: float | None = setting(None, "rad/s^2 at which effort can change", 1e-3, 1e12)
    effort_gain: float = setting(1.0, "effort that arrives per effort sent", 0.1, 10.0)
    torque_factor: float | None = setting(None, "m/s^2 that max_effort holds", 0.2, 50.0)
    torque_friction: float | None = setting(None, "share of max_effort lost to friction", 0.0, 0.9)
    rack_inertia: float = setting(0.0, "s, the rack's inertia over its damping", 0.0, 0.5)
    speed_lag: float | None = setting(None, "s, the speed control's time constant", 0.0, 5.0)
    speed_droop: float = setting(0.0, "m/s that it falls short per m/s^2 of slope", 0.0, 5.0)
    throttle_gain: float = setting(3.0, "m/s^2 at full throttle from rest", 0.1, 50.0)
    brake_gain: float = setting(7.0, "m/s^2 at full brake", 0.1, 50.0)
    dead_travel: float = setting(0.1, "share of each pedal's travel that does nothing", 0.0, 0.5)
    pedal_lag: float = setting(0.15, "s, the time constant of engine and brakes", 0.0, 2.0)
    creep: float = setting(0.0, "m/s^2 with which it moves off in gear, with no pedal", 0.0, 5.0)
    engine_braking: float = setting(0.4, "m/s^2 in gear, with no pedal", 0.0, 5.0)
    command_timeout: float = setting(0.5, "s of silence after which it stops itself", 0.01, 1e6)

    sensors: Literal["rtk", "gnss", "lidar"] | None = setting(
        None, "sets the keys below as that kind of sensor has them, unless they are given with it"
    )
    odom_rate: float | None = setting(None, "Hz; unset: controller.rate", 1.0, 1000.0)
    odom_jitter: float = setting(0.0, "share of a period by which samples stray", 0.0, 0.45)
    odom_age: float = setting(0.0, "s from measuring to arriving", 0.0, 2.0)
    steering_sensor: bool = setting(True, "whether the steering angle is reported")
    yaw_sensor: bool = setting(True, "whether the yaw is reported")
    speed_sensor: bool = setting(True, "whether the speed is reported")
    yaw_rate_sensor: bool = setting(True, "whether the yaw rate is reported")
    implement_sensor: Literal["position", "hitch"] | None = setting(
        None, "what it reports; unset: as ros.* expects"
    )
    position_noise: float = setting(0.01, "m, one sigma", 0.0, 10.0)
    yaw_noise: float = setting(0.00349066, "rad, one sigma", 0.0, 1.0)
    yaw_rate_noise: float = setting(0.005, "rad/s, one sigma", 0.0, 1.0)
    steering_noise: float = setting(0.002, "rad, one sigma", 0.0, 1.0)
    speed_noise: float = setting(0.0, "m/s, one sigma", 0.0, 1.0)
    speed_scale: float = setting(1.0, "reported speed over true speed", 0.5, 2.0)
    yaw_bias: float = setting(0.0, "rad added to the reported yaw", -0.5, 0.5)
    yaw_rate_bias: float = setting(0.0, "rad/s added to the reported yaw rate", -1.0, 1.0)
    position_wander: float = setting(0.0, "m, one sigma of a slow, smooth error", 0.0, 10.0)
    yaw_wander: float = setting(0.0, "rad, one sigma of a slow, smooth error", 0.0, 1.0)
    wander_time: float = setting(2.5, "s, the correlation time of both", 0.1, 1e4)
    correction_step: float = setting(0.0, "m, one sigma of a fused position's steps", 0.0, 10.0)
    correction_rate: float = setting(5.0, "Hz at which it steps", 0.01, 1000.0)
    float_error: float = setting(0.0, "m by which the position steps in RTK float", 0.0, 10.0)
    float_time: float = setting(4.0, "s that float and fix each last, on average", 0.1, 1e4)
    repeats: float = setting(0.0, "share of samples that repeat the last pose", 0.0, 0.5)
    rocking: float = setting(0.0, "m by which the antenna sways to each side", 0.0, 1.0)
    rocking_rate: float = setting(0.8, "Hz at which it sways", 0.01, 10.0)
    position_delay: float = setting(
        0.0, "s by which the position is older than its stamp", 0.0, 1.0
    )
    yaw_delay: float = setting(0.0, "s by which the yaw is older than its stamp", 0.0, 1.0)
    speed_delay: float = setting(0.0, "s by which the speed is older than its stamp", 0.0, 1.0)
    yaw_rate_delay: float = setting(
        0.0, "s by which the yaw rate is older than its stamp", 0.0, 1.0
    )
    steering_delay: float = setting(
        0.0, "s by which the steering angle is older than its stamp", 0.0, 1.0
    )
    position_filter: float = setting(0.0, "s, the position's low-pass", 0.0, 2.0)
    yaw_filter: float = setting(0.0, "s, the yaw's low-pass", 0.0, 2.0)
    speed_filter: float = setting(0.0, "s, the speed's low-pass", 0.0, 2.0)
    yaw_rate_filter: float = setting(0.0, "s, the yaw rate's low-pass", 0.0, 2.0)
    steering_filter: float = setting(0.0, "s, the steering angle's low-pass", 0.0, 2.0)
    position_resolution: float = setting(0.0, "m to which the position is rounded", 0.0, 1.0)
    yaw_resolution: float = setting(0.0, "rad to which the yaw is rounded", 0.0, 1.0)
    speed_resolution: float = setting(0.0, "m/s to which the speed is rounded", 0.0, 1.0)
    yaw_rate_resolution: float = setting(0.0, "rad/s to which the yaw rate is rounded", 0.0, 1.0)
    steering_resolution: float = setting(
        0.0, "rad to which the steering angle is rounded", 0.0, 1.0
    )

    start_offset: float = setting(0.0, "m to the left of the path's start", -1e3, 1e3)
    start_heading: float = setting(0.0, "rad from the path's direction", -3.1416, 3.1416)
    start_speed: float = setting(0.0, "m/s", 0.0, 40.0)
    score_from: float = setting(0.0, "m along the path from which errors are counted", 0.0, 1e7)
