"""A Network in files, figures, a notebook and a browser."""

import io
import itertools
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, needs_chromium, saved, simulated, spacejam
from scipy.stats import binom

from spacejam import InputError, infer
from spacejam.core.discoveries import count_within_fdr, degree_intervals
from spacejam.core.files import uninert
from spacejam.datasets import load_sachs
from spacejam.plots import plot_edge, plot_graph, save
from spacejam.report import write_report
from spacejam.tables import read_network, write_network

NAMES = ["</script>", "<img src=x onerror=alert(1)>", "=1+1", "IFN-γ", "<!-- data -->", 'a "b", $c$']


@pytest.fixture(scope="module")
def table():
    X = np.random.default_rng(0).normal(size=(300, 6))
    X[:, 1] += X[:, 0] ** 2
    X[:, 3] += np.repeat([1.5, -0.5], [200, 100]) * X[:, 2]
    X[:, 5] -= 0.3 * X[:, 4]
    return pd.DataFrame(X, columns=NAMES).assign(group=np.repeat(["<b>", "=x"], [200, 100]))


@pytest.fixture(scope="module")
def network(table):
    return infer(table, by="group")


def test_json_loads_back(network, tmp_path):
    write_network(network, tmp_path / "network.json")
    back = read_network(tmp_path / "network.json")
    for name in ("edges", "pairs", "nodes", "differences"):
        pd.testing.assert_frame_equal(getattr(back, name), getattr(network, name))
    assert back.settings == network.settings and repr(back) == repr(network)
    with pytest.raises(InputError, match="holds no data"):
        plot_edge(back, None, *NAMES[:2])


def test_stored_networks_load_and_other_files_are_refused(tmp_path):
    stored = ROOT / "tests/stored/format_1"
    assert read_network(stored / "infer.json").graph.has_edge("Raf", "Mek")
    assert read_network(stored / "infer_by.json").differences["difference"].tolist() == ["sign"]
    later = (stored / "infer.json").read_text().replace('"format_version": 1', '"format_version": 3')
    for text, message in (later, "version 3"), ((stored / "fit.json").read_text(), "not written by"), ("{", "not JSON"):
        (tmp_path / "other.json").write_text(text)
        with pytest.raises(InputError, match=message):
            read_network(tmp_path / "other.json")


def test_graphml_and_the_notebook_carry_the_columns(network, tmp_path):
    write_network(network, tmp_path / "network.graphml")
    graph = nx.read_graphml(tmp_path / "network.graphml")
    assert graph.nodes["IFN-γ"]["r2"] == network.nodes.loc["IFN-γ", "r2"]
    assert graph.edges[NAMES[:2]]["shape"] == "curved" and graph.edges[NAMES[2:4]]["difference"] == "sign"
    assert "&lt;img" in network._repr_html_() and "<img" not in network._repr_html_()


def test_a_curve_is_the_true_function_with_the_other_parent_removed():
    x, other, noise = np.random.default_rng(0).normal(size=(3, 5000))
    y = 0.3 * x**2 + other + 0.3 * noise
    (line,) = plot_edge(infer(np.column_stack([x, other, y])), None, 2, 0).axes[0].lines
    grid, fitted = line.get_data()
    assert np.std(fitted - 0.3 * grid**2 / y.std()) < 0.05


@pytest.mark.parametrize("name", ["g{}", "a very long name of question number {}"])
@pytest.mark.slow
def test_thirty_labels_do_not_collide(name):
    X = simulated(300, 30)[0]
    figure = plot_graph(infer(pd.DataFrame(X + X[:, :1], columns=[name.format(k) for k in range(30)])))
    figure.draw_without_rendering()
    boxes = [text.get_bbox_patch().get_window_extent() for text in figure.axes[0].texts]
    assert len(boxes) == 30 and not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def show(page, network, folder):
    write_report(network, folder / "page.html", NAMES[1], NAMES[0])
    page.goto((folder / "page.html").as_uri())


@pytest.mark.slow
@needs_chromium
def test_click_search_sort_and_export(page, network, tmp_path):
    show(page, network, tmp_path)
    assert page.title() == NAMES[1] and page.inner_text("#command") == NAMES[0] and not page.locator("img").count()
    assert page.locator("#nodes td button").all_inner_texts() == NAMES
    middle = page.evaluate("document.getElementById('graph')._cyreg.cy.getElementById('0,1,0').renderedMidpoint()")
    page.click("#graph", position=middle)
    assert "Curved" in page.inner_text("#detail") and page.locator("#detail circle").count() == 300
    page.click("#differences td button")
    assert "Differs in sign" in page.inner_text("#detail") and page.locator("#detail polyline").count() == 2
    page.click("#nodes th >> text=R²")
    assert page.locator("#nodes td button").all_inner_texts() == network.nodes["r2"].nlargest(6).index.tolist()
    edges = pd.read_csv(io.StringIO(saved(page, "#edges >> text=Save CSV")))
    assert "'=1+1" in edges["source"].tolist()
    pd.testing.assert_frame_equal(edges.assign(source=edges["source"].map(uninert)), network.edges)
    picture = ElementTree.fromstring(saved(page, "#save-svg"))
    assert {"</script>", "=1+1", "IFN-γ"} <= {text.text for text in picture.findall(".//{*}text")}
    assert len(picture.findall("{*}g/{*}polyline[@stroke-dasharray]")) == len(network.edges)
    page.fill("#search", "ifn-Γ")
    assert page.inner_text("#found") == "1 variable found" and page.locator("#edges tbody tr").count() == 1


@pytest.mark.slow
@needs_chromium
def test_the_slider_and_the_keys_on_a_narrow_screen(page, tmp_path):
    network = infer(simulated(50, 40)[0])
    page.set_viewport_size({"width": 360, "height": 700})
    show(page, network, tmp_path)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.keyboard.press("Tab")
    counts = []
    for key, fdr in ("ArrowLeft", 0.09), ("Home", 0.01), ("End", 0.5):
        page.keyboard.press(key)
        counts.append(count_within_fdr(network.pairs["probability"].to_numpy(), fdr))
        assert page.inner_text("#count").startswith(f"{fdr}: {counts[-1]} edges")
        assert page.locator("#edges tbody tr").count() == counts[-1]
    assert counts[1] < counts[2]
    zoom = "document.getElementById('graph')._cyreg.cy.zoom()"
    before = page.evaluate(zoom)
    page.press("#graph", "+")
    assert page.evaluate(zoom) == pytest.approx(1.25 * before)
    page.locator("#edges td button").first.press("Enter")
    assert page.locator("#detail circle").count() == 50


@pytest.mark.slow
@needs_chromium
@pytest.mark.parametrize("d", [3, 70])
def test_an_empty_graph(page, tmp_path, d):
    network = infer(np.random.default_rng(0).normal(size=(8, d)))
    save(plot_graph(network), tmp_path / "graph.png")
    show(page, network, tmp_path)
    assert "0 edges" in page.inner_text("#count") and "too few" in page.inner_text("#notes")
    assert ElementTree.fromstring(saved(page, "#save-svg")).findall(".//{*}polyline") == []


@pytest.mark.slow
def test_the_command_line_writes_the_page(table, tmp_path):
    table.to_csv(tmp_path / "data.csv", index=False)
    assert spacejam("infer", "data.csv", "--report", "page.html", "--seed", "3", cwd=tmp_path).returncode == 0
    text = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "spacejam infer data.csv --report page.html --seed 3" in text and text.count("</script>") == 3


def test_degree_intervals_are_binomial_quantiles_when_chances_are_equal():
    stars = [(0, 1, 200, 0.3), (201, 202, 7, 0.6)]  # a hub, its first leaf, its leaves, and each edge's chance
    pairs = np.array([(hub, first + k) for hub, first, leaves, _ in stars for k in range(leaves)])
    limits = degree_intervals(pairs, np.repeat([0.3, 0.6], [200, 7]), 210)
    for hub, first, leaves, chance in stars:
        np.testing.assert_array_equal(limits[:, hub], binom.ppf([0.05, 0.95], leaves, chance))
        assert limits[:, first].tolist() == [0, 1]
    assert limits[:, 209].tolist() == [0, 0]


CYTOSCAPE = "document.getElementById('graph')._cyreg.cy"


@pytest.mark.slow
@needs_chromium
def test_a_click_on_a_name_shows_that_variable_everywhere(page, tmp_path):
    network = infer(load_sachs())
    page.set_viewport_size({"width": 400, "height": 800})
    show(page, network, tmp_path)
    for k, name in enumerate(network.nodes.index):
        page.click("#fit")
        box = page.evaluate(f"{CYTOSCAPE}.getElementById('{k}').renderedBoundingBox({{includeNodes: false}})")
        page.click("#graph", position={"x": (box["x1"] + box["x2"]) / 2, "y": (box["y1"] + box["y2"]) / 2})
        assert page.input_value("#search") == name and page.locator("#nodes td button").all_inner_texts() == [name]
        assert page.locator("#edges tbody tr").count() == network.graph.degree[name]
    picture = ElementTree.fromstring(saved(page, "#save-svg"))
    clear = [one for one in picture.findall("{*}g[{*}circle]") if one.get("opacity") == "1"]
    assert len(clear) == 1 + network.graph.degree[name]


@pytest.mark.slow
@needs_chromium
def test_a_drag_a_zoom_a_curve_and_the_way_back(page, tmp_path):
    x, y, a, b = np.random.default_rng(0).normal(size=(4, 300))
    network = infer(pd.DataFrame({"y": x * x + 0.3 * y, "x": x, "a": a, "b": a + b}))
    show(page, network, tmp_path)
    place = f"{CYTOSCAPE}.getElementById('0').position()"
    before, frame = page.evaluate(place), page.locator("#graph").bounding_box()
    dot = page.evaluate(f"{CYTOSCAPE}.getElementById('0').renderedPosition()")
    page.mouse.move(frame["x"] + dot["x"], frame["y"] + dot["y"])
    page.mouse.down()
    page.mouse.move(frame["x"] + dot["x"] + 60, frame["y"] + dot["y"] + 20, steps=5)
    page.mouse.up()
    assert page.evaluate(place) != before
    page.click("#fit")
    assert page.evaluate(place) == before

    page.click("#zoom-out")
    zoom = page.evaluate(f"{CYTOSCAPE}.zoom()")
    page.set_viewport_size({"width": 1000, "height": 600})
    page.wait_for_timeout(200)
    assert page.evaluate(f"{CYTOSCAPE}.zoom()") == zoom

    row = page.locator("#edges td button", has_text="y")
    row.press("Enter")
    assert page.get_attribute("#detail > svg", "aria-label") == "y against x"
    page.keyboard.press("Escape")
    assert row.evaluate("button => button === document.activeElement")


@pytest.mark.slow
@needs_chromium
@pytest.mark.filterwarnings("ignore::spacejam.SpaceJamWarning")
def test_cures_failed_checks_and_unsure_directions_are_shown(page, tmp_path):
    X = np.random.default_rng(0).normal(size=(200, 8))
    X[:, 1] += X[:, 0]
    X[5] = 50
    show(page, infer(X, arrows=True), tmp_path)
    assert "Data row 6" in page.inner_text("#cures") and "row 6" not in page.inner_text("#notes")
    assert "No direction is sure" in page.inner_text("#count") and page.is_hidden("#failures")
    show(page, infer(X, as_is=True), tmp_path)
    assert page.is_hidden("#cures") and page.inner_text("#failed code") == "--drop-rows 6"
