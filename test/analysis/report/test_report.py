"""The HTML page of a drive."""

from dataclasses import fields, replace
from html.parser import HTMLParser

import numpy as np
import pytest
from driving import straight

from mec_path_follower import State, events, load_config, load_path
from mec_path_follower.analysis.report.page import page_of, write_report
from mec_path_follower.analysis.report.pictures import history_figure, map_figure
from mec_path_follower.analysis.report.tables import ReportedRun, tables_of
from mec_path_follower.control.modes import make_controller
from mec_path_follower.sim.run import Run, StateChange
from mec_path_follower.sim.runner import simulate

CONFIG = load_config("car")
MARKUP = "</title></pre><script>alert(1)</script> $x^$ & \"ü'"


class Page(HTMLParser):
    def __init__(self, file):
        super().__init__()
        self.tags, self.links, self.text = set(), [], []
        self.feed(file.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text.append(data)


class Oscillating:
    """The real controller, which says from 1 s on that it has backed off."""

    def __init__(self, config):
        self._inner = make_controller(config)
        self.applied = self._inner.applied

    def step(self, tracking, now):
        proposal = self._inner.step(tracking, now)
        return proposal._replace(warnings=(events.Event(events.Code.GAINS_REDUCED),) * (now > 0.99))


def straight_run(samples=501, reason=""):
    """At 2 m/s and 50 Hz, 0.03 m beside the x axis."""
    time = 100.0 + 0.02 * np.arange(samples)
    columns = {field.name: np.zeros(samples) for field in fields(Run)[:13]}
    station = 2.0 * (time - time[0])
    columns |= {"time": time, "x": station, "station": station, "error": np.full(samples, 0.03)}
    events = StateChange(time[0], State.TRACKING, ""), StateChange(time[-1], State.FAULT, reason)
    return Run(**columns, events=events)


def test_the_page_is_self_contained_and_gives_the_figures(tmp_path):
    run = straight_run(reason="estop")
    write_report(run, load_path("paper1", CONFIG), CONFIG, "A drive", tmp_path / "page.html")
    page = Page(tmp_path / "page.html")
    assert [link.partition(",")[0] for link in page.links] == ["data:image/svg+xml;base64"] * 2
    assert {"0.030 m", "20.0 m", "10.0 s", "fault", "estop"} <= set(page.text)


def test_user_text_stays_text(tmp_path):
    config = load_config("car", {"ros.steering_joint": "</pre><script>"})
    write_report(straight_run(reason=MARKUP), None, config, MARKUP + "\udcff", tmp_path / "p.html")
    page = Page(tmp_path / "p.html")
    assert "script" not in page.tags
    assert sum(MARKUP in text for text in page.text) == 4  # title, heading, last state and event


def test_a_warning_of_the_gate_stands_at_the_top_and_among_the_events(tmp_path):
    config = load_config("car", {"sim.start_speed": 3.0})
    run = simulate(straight(), config, controller=Oscillating(config), duration=2.0)
    write_report(run, None, config, "", tmp_path / "page.html")
    text = Page(tmp_path / "page.html").text
    assert sum("the vehicle has oscillated" in part for part in text) == 2
    assert text[text.index("warning") - 2] == "1.00"


def test_a_drive_without_a_steering_sensor_claims_no_steering_rate(tmp_path):
    run = replace(straight_run(2), steering_angle=np.full(2, np.nan))
    write_report(run, None, load_config("f1tenth"), "", tmp_path / "page.html")
    assert "n/a" in Page(tmp_path / "page.html").text


def test_a_table_by_a_signal_has_a_row_for_each_value_or_range():
    run = straight_run()
    run.error[400:] = np.linspace(0.0, 0.1, 101)
    run = replace(run, signals={"row": 7.0 + (np.arange(501) >= 400)})
    tables = tables_of([ReportedRun("", run, np.empty((0, 2)), CONFIG, by=["station"])])
    assert tables["row"]["7"][0] == pytest.approx((7.98, 0.0, 0.03, 0.03, 0.03))
    assert tables["row"]["8"][0] == pytest.approx((2.02, 0.0, 0.1, 0.1 / 3**0.5, 0.095), abs=2e-4)
    assert list(tables["station"])[:2] == ["0 to 2", "2 to 4"]


def test_a_comparison_says_where_modes_track_different_points():
    def page(*modes):
        configs = [load_config("car", {"controller.mode": mode}) for mode in modes]
        drives = [ReportedRun(MARKUP, straight_run(5), np.empty((0, 2)), c) for c in configs]
        return page_of(drives).decode()

    mixed = page("adaptive", "mec")
    assert "different points (1 the rear axle; 2 the cg)" in mixed
    assert "<script>" not in mixed
    assert "different points" not in page("mec", "conventional")


def test_a_limit_is_drawn_where_the_signal_comes_near_it():
    run = replace(straight_run(), steering_angle=np.linspace(0.0, 0.5, 501))
    error, steering, *_ = history_figure(run, CONFIG).axes
    levels = [line.get_ydata()[0] for line in steering.lines if line.get_linestyle() == "--"]
    assert levels == [CONFIG.steering.max_angle]
    assert "off the scale" in error.get_title("left")


def test_an_hour_is_thinned_without_losing_a_peak_of_one_sample():
    run = straight_run(180_000)
    run.error[123_457] = -0.5
    drawn = history_figure(run, CONFIG).axes[0].lines[0].get_ydata()
    assert len(drawn) < 3000
    assert np.nanmin(drawn) == -0.5
    line, *_ = map_figure(run, np.empty((0, 2)), load_config()).axes[0].collections
    assert line.get_array().max() == 0.5


def test_no_line_is_drawn_across_a_pause():
    run = straight_run()
    run.time[300:] += 60.0
    times = history_figure(run, CONFIG).axes[0].lines[0].get_xdata()
    assert np.nanmax(np.diff(times)) == pytest.approx(0.02)
