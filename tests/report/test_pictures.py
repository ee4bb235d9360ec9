"""The figure, the page and its SVG show only real edges; and the page's controls, at a wide and a narrow window."""

import shutil
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, saved, simulated
from matplotlib.colors import to_rgba
from matplotlib.path import Path
from matplotlib.transforms import Bbox
from test_results import show

from spacejam import InputError, SpaceJam, infer
from spacejam.plots import plot_edge, plot_graph
from spacejam.plots.layout import short_names

SHARED = ROOT.parent / "shared"
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::spacejam.core.errors.SpaceJamWarning")]
CY = "document.getElementById('graph')._cyreg.cy"
GEOMETRY = f"""() => ({{
  boxes: Object.fromEntries({CY}.nodes().map((node) => [node.id(), node.boundingBox({{includeUnderlays: false}})])),
  lines: {CY}.edges().not('.unchosen').map((edge) => [edge.data('source'), edge.data('target'),
    [edge.source().position(), ...((edge.data('weights') && edge.segmentPoints()) || []), edge.target().position()]]),
}})"""


def behind(lines, boxes):
    """Return the (line, box) in which a line of (source, target, points) enters a box that it does not join."""
    return [
        (a, b, name)
        for a, b, points in lines
        for name, box in boxes.items()
        if name not in (a, b) and Path(points).intersects_bbox(box, filled=False)
    ]


def behind_in_figure(figure):
    figure.draw_without_rendering()
    (ax,) = figure.axes
    texts = [text for text in ax.texts if not text.get_text().isdigit()]
    boxes = {text.get_position(): text.get_bbox_patch().get_window_extent() for text in texts}
    paths = ax.collections[-1].get_segments()

    def nearest(point):
        return min(boxes, key=lambda place: np.hypot(*(point - place)))

    return behind([(nearest(path[0]), nearest(path[-1]), ax.transData.transform(path)) for path in paths], boxes)


def behind_in_page(page):
    found = page.evaluate(GEOMETRY)
    # Cytoscape pads its boxes by a few pixels.
    boxes = {k: Bbox([[box["x1"], box["y1"]], [box["x2"], box["y2"]]]).padded(-3) for k, box in found["boxes"].items()}
    lines = [(a, b, [(point["x"], point["y"]) for point in points]) for a, b, points in found["lines"]]
    drawn = ElementTree.fromstring(saved(page, "#save-svg")).findall("{*}g/{*}polyline[@stroke-dasharray]")
    in_svg = [[tuple(map(float, point.split(","))) for point in line.get("points").split()] for line in drawn]
    assert in_svg == [points for _, _, points in lines]
    return behind(lines, boxes)


def dense(d):
    rng = np.random.default_rng(d)
    weights = np.triu(rng.random((d, d)) < 5 / d, 1) * rng.choice([-0.5, 0.5], (d, d))
    X = rng.normal(size=(500, d)) @ np.linalg.inv(np.eye(d) - weights)
    return pd.DataFrame(X, columns=[f"variable {'x' * (k % 9)}{k}" for k in range(d)])


@pytest.fixture(scope="module", params=[12, 60, pytest.param("plain-tables", marks=pytest.mark.battery)])
def networks(request):
    if request.param != "plain-tables":
        return [infer(dense(request.param), direct=True)]
    if not SHARED.exists():
        pytest.skip("needs ../shared")
    return [infer(pd.read_csv(file)[:250]) for file in sorted(SHARED.glob("plain-tables/*.csv"))]


def test_no_line_of_the_figure_passes_behind_another_variable(networks):
    assert all(behind_in_figure(plot_graph(network)) == [] for network in networks)


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_nor_does_one_of_the_page_or_its_svg(networks, page, tmp_path):
    for network in networks:
        show(page, network, tmp_path)
        page.locator("#fdr").fill("0.5")
        assert behind_in_page(page) == []


def test_a_fits_lines_go_round_too_and_claim_no_sign():
    figure = plot_graph(SpaceJam().fit(dense(12)))
    colours = figure.axes[0].collections[-1].get_colors()
    assert behind_in_figure(figure) == [] and len(colours) > 8 and np.ptp(colours[:, :3]) == 0


def test_two_graphs_can_be_drawn_alike():
    table = pd.DataFrame(simulated(200, 10)[0], columns=[*"abcdefghij"])
    positions = nx.circular_layout([*table])
    look = {"groups": dict.fromkeys("abc", "early"), "colors": {"early": "gold"}, "labels": {"a": "Age"}}
    first, second = (
        plot_graph(infer(part), positions=positions, **look).axes[0] for part in (table[:100], table[100:])
    )
    places = [np.array([text.get_position() for text in ax.texts]) for ax in (first, second)]
    np.testing.assert_allclose(*(own / own.max(axis=0) for own in places), atol=1e-9)
    assert first.texts[0].get_text() == "Age" and first.texts[0].get_bbox_patch().get_facecolor() == to_rgba("gold")
    assert "early" in [text.get_text() for text in first.get_legend().texts]
    for wrong, message in ({"positions": {"a": (0, 0)}}, "has none for"), ({"groups": {"z": 1}}, "'z'"):
        with pytest.raises(InputError, match=message):
            plot_graph(infer(table), **wrong)


def test_long_names_get_labels_of_their_own():
    names = [f"How often in the last {span} did you feel tired in the morning" for span in ("week", "month")]
    first, second = short_names(names)
    assert "week" in first and "month" in second
    assert len(set(short_names([*names, "a  b", "a b"]))) == 4


@pytest.fixture(scope="module")
def survey():
    """A network with a weak edge, a failed check, groups that differ, a sure arrow and two categories."""
    rng = np.random.default_rng(3)
    table = pd.DataFrame(rng.normal(size=(400, 6)), columns=["G1", "G10", "G2", "G3", "G4", "G5"])
    table["G10"] += table["G1"] ** 2
    table["G3"] += np.repeat([1.5, 0.3], 200) * table["G2"]
    table["G5"] += 0.2 * table["G4"]
    job = rng.integers(3, size=400)
    table["job"] = np.array(["cook", "nurse", "pilot"])[job]
    table["town"] = np.array(["Ayr", "Bath", "Cork"])[np.where(rng.random(400) < 0.5, job, rng.integers(3, size=400))]
    network = infer(table.assign(arm=np.repeat(["x", "y"], 200)), by="arm", arrows=True, intervals=True, resamples=2)
    network.pairs.loc[
        network.pairs["source"].isin(["G4", "G5"]) & network.pairs["target"].isin(["G4", "G5"]), "probability"
    ] = 0.7
    network.pairs = network.pairs.sort_values("probability", ascending=False)
    network.checks.loc["time"] = [False, "the rows form a series", "pass --time-ordered"]
    return network


def test_the_figure_marks_differences_and_two_categories_get_a_table(survey):
    legend = [text.get_text() for text in plot_graph(survey).axes[0].get_legend().texts]
    assert {"Differs between groups", "Stability 1"} <= set(legend)
    ax = plot_edge(survey, None, "town", "job").axes[0]
    assert sum(int(text.get_text()) for text in ax.texts) == 400


@pytest.fixture(params=[(1280, 800), (380, 700)], ids=["wide", "narrow"])
def opened(request, survey, page, tmp_path):
    page.set_viewport_size(dict(zip(("width", "height"), request.param, strict=True)))
    show(page, survey, tmp_path)
    return page


def click_edge(page, a, b):
    page.locator("#graph").scroll_into_view_if_needed()
    page.click("#graph", position=page.evaluate(f"{CY}.$id('{a}').edgesWith({CY}.$id('{b}')).renderedMidpoint()"))


def all_in_view(page):
    box = page.evaluate(f"{CY}.nodes().renderedBoundingBox()")
    width, height = page.evaluate(f"[{CY}.width(), {CY}.height()]")
    return box["x1"] >= 0 and box["y1"] >= 0 and box["x2"] <= width and box["y2"] <= height


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
class TestThePage:
    def test_a_removed_edge_lights_nothing_and_is_said_to_be_removed(self, opened):
        click_edge(opened, 4, 5)
        assert opened.is_hidden("#removed")
        opened.fill("#search", "G4")
        assert not opened.evaluate(f"{CY}.$id('5').hasClass('faded')")
        opened.locator("#fdr").fill("0.01")
        assert opened.evaluate(f"{CY}.$id('5').hasClass('faded')") and opened.is_visible("#removed")

    def test_clicks_land_after_the_controls_wrap(self, opened):
        click_edge(opened, 4, 5)
        opened.evaluate("document.getElementById('found').textContent = 'many words '.repeat(40)")
        click_edge(opened, 0, 1)
        assert opened.inner_text("#detail h3") == "G1 → G10"

    def test_show_all_and_a_resize_bring_everything_back(self, opened, survey):
        opened.fill("#search", "job")
        assert not all_in_view(opened)
        opened.click("#fit")
        assert all_in_view(opened) and opened.input_value("#search") == ""
        assert len(saved(opened, "#edges >> text=Save CSV").splitlines()) == 1 + len(survey.edges)
        opened.set_viewport_size({"width": 300, "height": 500})
        opened.wait_for_function(f"() => {CY}.width() < 300 && {CY}.nodes().renderedBoundingBox().x2 <= {CY}.width()")
        assert all_in_view(opened)

    def test_a_failed_check_stands_out_and_is_saved(self, opened):
        assert "The rows form a series." in opened.inner_text("[role=alert]")
        assert "the rows form a series" in " ".join(ElementTree.fromstring(saved(opened, "#save-svg")).itertext())

    def test_the_groups_are_on_the_first_screen_and_in_the_picture(self, opened):
        assert "1 edge differs" in opened.inner_text("#groups") and opened.locator("#groups").bounding_box()["y"] < 400
        assert opened.evaluate(f"{CY}.edges('[?differs]').connectedNodes().map((node) => node.id()).sort()") == [
            "2",
            "3",
        ]

    def test_after_back_the_slider_and_the_graph_agree(self, opened):
        opened.locator("#fdr").fill("0.01")
        opened.goto("about:blank")
        opened.go_back()
        opened.wait_for_function(
            "() => document.getElementById('count').value.startsWith(document.getElementById('fdr').value + ':')"
        )

    def test_a_whole_name_is_found_alone_and_sure_arrows_are_marked(self, opened):
        opened.fill("#search", "g1")
        assert opened.locator("#nodes td button").all_inner_texts() == ["G1"]
        opened.fill("#search", "")
        assert "sure" in opened.inner_text("#edges tbody tr:has-text('G10')")
        assert "sure" not in opened.inner_text("#edges tbody tr:has-text('G4')")

    def test_an_edge_opens_in_sight_and_two_categories_get_a_table(self, opened):
        click_edge(opened, 6, 7)
        assert 0 <= opened.locator("#detail h3").bounding_box()["y"] < opened.viewport_size["height"]
        assert sum(map(int, opened.locator("#detail td.number").all_inner_texts())) == 400
