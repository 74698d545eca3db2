"""Guidance lines of AgOpenGPS and ISOXML, and the boundaries of their fields."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from path_files import DEGREES, METRES, read, zipped
from pytest import approx
from shapes import TRACTOR, driven, places

from mec_path_follower import InputError, load_config
from mec_path_follower.path.formats import read_path
from mec_path_follower.path.path import fit_path

CURVE = driven((60, 0.01), (60, -0.01), spacing=1.5)[0]
NORTH, EAST = 1 / 111_132, 1 / 78_847  # degrees in a metre, at 45 north


def rows(points):
    return f"{len(points)}\n" + "".join(f"{p.real:.3f},{p.imag:.3f},0\n" for p in points)


def extended(points, reach=None):
    reach = np.arange(1, 100) if reach is None else reach
    out, on = (step / abs(step) for step in (points[0] - points[1], points[-1] - points[-2]))
    return np.concatenate([points[0] + out * reach[::-1], points, points[-1] + on * reach])


def track_lines(points, a=5 + 5j, b=9 + 9j):
    ends = "".join(f"{p.real:.3f},{p.imag:.3f}\n" for p in (a, b))
    return f"$TrackLines\nHedge\n0\n{ends}0\n4\nTrue\n{rows(points)}"


def boundary(folder, *rings, passable=False):
    text = "".join(f"{passable}\n{rows(np.array(ring, complex))}" for ring in rings)
    (folder / "Boundary.Txt").write_text("$Boundary\n" + text)


def box(low, high):
    return [low, high.real + 1j * low.imag, high, low.real + 1j * high.imag]


@pytest.mark.parametrize("reach", [np.arange(1, 100), np.arange(1, 300), np.arange(1, 200, 2)])
def test_the_straight_extensions_of_a_curve_are_left_out(tmp_path, reach):
    points = extended(CURVE, reach)
    for text in track_lines(points), f"$CurveLines\nHedge\n0\n{rows(points)}":
        raw = read(tmp_path, text)
        assert_allclose(raw.points @ [1, 1j], CURVE, atol=0.001)
        assert f"{reach[-1]} m before the curve" in raw.notes[0]


def test_a_and_b_tell_a_curves_own_straights_from_its_extensions(tmp_path):
    curve = driven((120, 0), (30, 0.02), (110, 0), spacing=1.0)[0]
    for points in extended(curve), curve:
        raw = read(tmp_path, track_lines(points, curve[0], curve[-1]))
        assert raw.length == approx(260, abs=0.01)


@pytest.mark.parametrize("keys", [{}, {"datum_latitude": 45.001, "datum_longitude": 7}])
def test_a_line_ends_inside_its_boundary(tmp_path, keys):
    (tmp_path / "field.txt").write_text("$Offsets\n0,0\nConvergence\n0\nStartFix\n45.0,7.0\n")
    boundary(tmp_path, box(10 - 9j, 80 + 9j))
    text = track_lines(np.linspace(0j, 100, 41))
    raw = read(tmp_path, text, **keys)
    assert raw.points[[0, -1], 0] == approx([10.05, 79.95], abs=0.06)
    assert "longest stretch inside" in raw.notes[0]
    assert not fit_path(raw, TRACTOR).refusal
    assert read(tmp_path, text, boundary=False, **keys).length == approx(100, abs=0.01)


@pytest.mark.parametrize(("passable", "start"), [(False, 30), (True, 0)])
def test_an_inner_boundary_is_kept_out_of_unless_it_may_be_crossed(tmp_path, passable, start):
    boundary(tmp_path, box(-9 - 9j, 109 + 9j), box(20 - 2j, 30 + 2j), passable=passable)
    raw = read(tmp_path, track_lines(np.linspace(0j, 100, 41)))
    assert raw.points[[0, -1], 0] == approx([start, 100], abs=0.11)


def test_a_line_outside_its_field_or_a_damaged_boundary_is_refused(tmp_path):
    boundary(tmp_path, box(500j, 50 + 550j))
    with pytest.raises(InputError, match=r"outside .* file\.boundary=false"):
        read(tmp_path, track_lines(CURVE))
    (tmp_path / "Boundary.Txt").write_text("$Boundary\nFalse\n4\n0,0,0\n")
    with pytest.raises(InputError, match=r"Boundary\.txt: line 4: .* cut off"):
        read(tmp_path, track_lines(CURVE))


def test_a_curve_along_the_boundary_does_not_cut_across_its_corner(tmp_path):
    boundary(tmp_path, [0, 60, 100 - 30j, 100 + 50j, 50j])
    edge = np.interp(np.linspace(0, 110, 89), [0, 60, 110], [0, 60, 100 - 30j])
    path = fit_path(read(tmp_path, track_lines(edge)), TRACTOR)
    x, y = places(path).real, places(path).imag
    assert not path.refusal
    assert (np.minimum(0, -0.75 * (x - 60)) - y).max() < 0.06
    assert "inside the boundary" in path.notes[-1]


def line(kind, *points):
    body = "".join(
        f'<PNT A="{role}" C="{45 + p.imag * NORTH:.10f}" D="{7 + p.real * EAST:.10f}"/>'
        for role, p in points
    )
    return f'<LSG A="{kind}">{body}</LSG>'


def pattern(kind, *points, more=""):
    return f'<GGP A="GGP1"><GPN A="GPN1" B="row" C="{kind}" {more}>{line(5, *points)}</GPN></GGP>'


def task_data(content):
    return f'<ISO11783_TaskData VersionMajor="4">{content}</ISO11783_TaskData>'


FENCE = f'<PLN A="1">{line(1, *((2, p) for p in box(-30 - 30j, 30 + 30j)))}</PLN>'
AB = pattern(1, (6, 0j), (7, 111.132j))
ORIGIN = {"datum_latitude": 45, "datum_longitude": 7}


@pytest.mark.parametrize(
    ("field", "start", "end", "length"),
    [
        (AB, 0, 111.132j, 111.132),
        (line(5, (2, 0j), (2, 50 + 0j)), 0, 50, 50),
        (FENCE + AB, 0, 30j, 30),
        (FENCE + pattern(2, (6, 5j), more='G="270"'), 30 + 5j, -30 + 5j, 60),
        (pattern(3, (6, 0j), (9, 30 + 0j), (7, 30 + 40j)), 0, 30 + 40j, 70),
        (pattern(4, (8, 0j), more='H="20000" D="3"'), 20j, 20j, 40 * np.pi),
        (pattern(4, (8, 0j), (6, 20j), (7, 20 + 0j), more='D="1"'), 20j, 20, 10 * np.pi),
        (pattern(4, (8, 0j), (6, 20j), (7, 20 + 0j), more='D="2"'), 20j, 20, 30 * np.pi),
    ],
    ids=["AB", "version 3", "AB in a field", "A+", "curve", "pivot", "clockwise", "anticlockwise"],
)
def test_each_kind_of_isoxml_pattern(tmp_path, field, start, end, length):
    raw = read(tmp_path, task_data(f"<PFD>{field}</PFD>"), **ORIGIN)
    assert raw.points[[0, -1]] @ [1, 1j] == approx([start, end], abs=0.11)
    assert raw.length == approx(length, abs=0.11)


def test_a_line_with_an_empty_name_has_that_of_its_pattern(tmp_path):
    named = f'<GPN B="east" C="1">{line(5, (6, 0j), (7, 50 + 0j))}</GPN>'
    named = named.replace("<LSG", '<LSG B=""')
    raw = read(tmp_path, task_data(f"<PFD>{AB}{named}</PFD>"), curve="east")
    assert raw.length == pytest.approx(50.0, abs=0.01)


def test_a_pattern_that_cannot_be_driven_does_not_spoil_the_others(tmp_path):
    text = task_data(f"""<PFD>{pattern(2, (6, 0j), more='G="0"')}{AB}</PFD>""")
    assert read(tmp_path, text, curve=2).length == approx(111.132, abs=0.01)
    for curve, message in ("", "2 curves"), (1, "has no ends"):
        with pytest.raises(InputError, match=message):
            read(tmp_path, text, curve=curve)


def test_task_data_are_read_from_a_folder_or_an_archive_with_their_external_fields(tmp_path):
    points = "".join(f'<PNT A="9" C="{lat}" D="{lon}"/>' for lat, lon in DEGREES)
    files = {
        "TASKDATA/TASKDATA.XML": task_data('<XFR A="PFD00001"/><XFR A="../x"/>'),
        "TASKDATA/PFD00001.xml": f'<XFC><PFD><LSG A="5">{points}</LSG></PFD></XFC>',
    }
    assert_allclose(read(tmp_path, zipped(files)).points, METRES, atol=0.002)
    (tmp_path / "TASKDATA").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    for source in tmp_path, tmp_path / "TASKDATA":
        assert_allclose(read_path(source, load_config()).points, METRES, atol=0.002)
    (tmp_path / "TASKDATA/PFD00001.xml").unlink()
    with pytest.raises(InputError, match=r"PFD00001\.XML, which does not lie beside it"):
        read_path(tmp_path, load_config())
