"""A picture of one drive."""

import numpy as np
from matplotlib.figure import Figure

from ..config import Config
from ..path.path import Path
from ..sim.run import Run
from ..vehicle.steering import actuator_of
from .figures import BLUE, GREY, ORANGE, label, literal, new_figure


def plot_run(run: Run, path: Path, config: Config, title: str) -> Figure:
    """The map, and error, steering, speed and the actuator's estimate along the path."""
    figure = new_figure(11.0, 5.6)
    figure.suptitle(literal(title), x=0.01, ha="left")
    grid = figure.add_gridspec(4, 2, width_ratios=(1.0, 1.25))
    plan = figure.add_subplot(grid[:, 0])
    for index, leg in enumerate(path.legs):
        name = "path" if index == 0 else None
        plan.plot(*leg.curve.points.T, color=GREY, linewidth=5, alpha=0.35, label=name)
    plan.plot(run.x, run.y, color=BLUE, linewidth=1.2, label="driven")
    plan.plot(run.x[0], run.y[0], "o", color=BLUE, label="start")
    plan.set_aspect("equal", adjustable="datalim")
    plan.legend(frameon=False)
    label(plan, "x (m)", "y (m)")

    error = figure.add_subplot(grid[0, 1])
    steering, speed, learnt = (figure.add_subplot(grid[row, 1], sharex=error) for row in (1, 2, 3))
    summary = run.summary()
    error.plot(run.station, 100 * run.error, color=BLUE, linewidth=1)
    span = 100 * max(1.3 * summary.max_error, 1e-3)
    error.set_ylim(-span, span)
    scope = f" from {run.score_from:g} m on" if 0.0 < run.score_from < run.station.max() else ""
    label(error, "", "error (cm)", f"largest{scope}: {100 * summary.max_error:.1f} cm")
    steering.plot(run.station, run.steering_angle, color=BLUE, linewidth=1)
    label(steering, "", "steering (rad)")
    speed.plot(run.station, run.speed, color=BLUE, linewidth=1)
    label(speed, "", "speed (m/s)")

    servo = not actuator_of(config).takes_effort
    estimate = run.servo_gain if servo else run.resistance
    nominal = config.steering.gain if servo else config.steering.resistance
    learnt.plot(run.station, estimate, color=ORANGE, linewidth=1.2)
    learnt.plot(run.station, np.full_like(estimate, nominal), "--", color=GREY)
    quantity = "servo gain" if servo else "C (1/m)"
    label(learnt, "distance along the path (m)", quantity, "as estimated; dashed: as configured")
    for axes in (error, steering, speed):
        axes.tick_params(labelbottom=False)
    return figure
