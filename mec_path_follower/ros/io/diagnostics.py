"""The gate's entry on ``/diagnostics``."""

from math import degrees

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from ...config import Config
from ...events import Event
from ...records import Progress, Proposal, State, Terms
from ...safety.gate.gate import Gate
from ...safety.monitors.corridor import objection_to_start
from ...safety.wording import describe
from ...vehicle.steering import actuator_of
from .messages import set_stamp


def diagnostics_of(
    name: str,
    gate: Gate,
    warned: list[Event],
    proposal: Proposal | None,
    loop_time: float,
    now: float,
    config: Config,
) -> DiagnosticArray:
    """``loop_time`` is from the odometry's stamp to its command, the longest of late."""
    odometry_age, controller_age = gate.watchdog.ages(now)
    figures = {"odometry_age": odometry_age, "controller_age": controller_age}
    saturated = gate.arbiter.limiter.limited
    words = {}
    if progress := gate.watchdog.progress:
        figures |= progress.tracked._asdict()
        figures |= {} if progress.problem else {"remaining": progress.remaining}
        words["joining"] = joining_text(progress, config)
        words["signals"] = ", ".join(
            f"{key} = {value:g}" for key, value in progress.signals.items()
        )
    if proposal is not None:
        figures |= {"loop_time": loop_time, "resistance": proposal.terms.resistance}
        words["learnt"] = learnt_text(proposal.terms, config)
        saturated = saturated or proposal.terms.saturated > 0.0
    values = {"state": str(gate.state), "reason": gate.reason, "saturated": str(saturated).lower()}
    values["fault"] = gate.fault
    values["warnings"] = warnings = ". ".join(map(describe, warned))
    values |= words | {key: f"{figure:.4f}" for key, figure in figures.items()}

    level = DiagnosticStatus.OK
    if gate.state is State.FAULT:
        level = DiagnosticStatus.ERROR
    elif gate.state is State.IDLE or saturated or warnings:
        level = DiagnosticStatus.WARN
    status = DiagnosticStatus(
        level=level,
        name=name,
        message=state_text(gate),
        hardware_id="mec_path_follower",
        values=[KeyValue(key=key, value=value) for key, value in values.items()],
    )
    message = DiagnosticArray(status=[status])
    set_stamp(message.header.stamp, now)
    return message


def state_text(gate: Gate) -> str:
    """The state, with its reason if it has one."""
    return f"{gate.state}: {gate.reason}" if gate.reason else str(gate.state)


def joining_text(progress: Progress, config: Config) -> str:
    """Where `enable` would join the path, or why it would not; empty while it is followed."""
    objection = progress.joining and objection_to_start(progress, config)
    return describe(progress.objection or objection or progress.joining)


def learnt_text(terms: Terms, config: Config) -> str:
    """What has been learnt, beside what was stated."""
    if config.controller.mode != "adaptive":
        return f"steering: nothing is learnt in mode {config.controller.mode}"
    steering = config.steering
    if not actuator_of(config).takes_effort:
        learnt = f"servo gain {terms.servo_gain:.2f} (stated {steering.gain:g})"
    else:
        learnt = f"resistance {terms.resistance:.3g} /m (stated {steering.resistance:.3g})"
    offset = degrees(steering.offset + terms.steering_offset)
    return f"steering: {learnt}, offset {offset:+.1f} deg".replace("-0.0 ", "+0.0 ")
