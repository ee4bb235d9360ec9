import copy

import pytest
from helpers import ROOT, rules_of, settings_of

from spacejam import InputError
from spacejam.study.config.loading import load_config, parse_config, typed_overrides
from spacejam.study.config.yaml_text import parse_yaml, read_yaml
from spacejam.study.plan import Plan

PAPER = read_yaml(ROOT / "config.yaml")


def changed(key, value):
    settings = section = copy.deepcopy(PAPER)
    *path, last = key.split(".")
    for name in path:
        section = section[name]
    section[last] = value
    return settings


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("replicate", 3, "config key replicate: .*Did you mean 'replicates'.*Valid choices: seed"),
        ("replicates", 0, "config key replicates: should be greater than or equal to 1"),
        ("replicates", True, "should be a number"),
        ("scenarios.gaussian.graph.node", 3, "scenarios.gaussian.graph.node: .*Valid choices: family"),
        ("scenarios.gaussian.graph.edges", 5000, "scenarios.gaussian: edges is 5000.* 0 to 4950"),
        ("scenarios.gaussian.graph.family", "ring", "graph.family: unknown graph family 'ring'"),
        ("scenarios.gaussian.graph.groups", 3, "graph.groups: unknown setting of random_dag"),
        ("scenarios.gaussian.samples", [50, 2], "gaussian.samples: should be greater"),
        ("scenarios.gaussian.methods", ["glaso"], "gaussian.methods: unknown method 'glaso'.*spacejam_cubic"),
        ("scenarios.gaussian.methods", ["glasso"] * 2, "lists 'glasso' twice"),
        ("scenarios.gaussian.equations", "gaussian_field", "spacejam_dag is directed"),
        ("scenarios.gaussian.equations", "cubics", "equations: unknown equations 'cubics'"),
        ("methods.space.use", "spice", "methods.space.use: unknown method 'spice'"),
        ("methods.space.use", "none.py:fit", "there is no file none.py"),
        ("methods.space.options", {"weighting": "x"}, "space.options: .*'uniform', 'sigma' or 'degree'"),
        ("methods.spacejam_odd.options.basis", "od", "Did you mean 'odd'"),
        ("methods.space.alphas", {"from": 1, "too": 0.1}, "alphas.too: .*from, to, count"),
        ("methods.space.alphas", [1, -1], "space.alphas: should be greater"),
        ("methods.a b", {"use": "space"}, "a name starts with a letter"),
        ("sachs.data", "nowhere.zip", "sachs.data: nowhere.zip is neither"),
    ],
)
def test_one_message_with_the_key(key, value, message):
    with pytest.raises(InputError, match=message):
        parse_config(changed(key, value))


@pytest.mark.parametrize("source", [{"graph": {"family": "child"}, "samples": 50}, {"benchmark": "somewhere"}])
@pytest.mark.parametrize(("key", "value"), [("equations", "linear"), ("noise", "uniform"), ("strength", 0.5)])
def test_a_setting_that_the_data_would_ignore_is_refused(source, key, value):
    with pytest.raises(InputError, match=f"scenarios.own: .* {key} would have no effect"):
        parse_config(changed("scenarios.own", source | {key: value, "methods": ["glasso"]}))


def test_a_repeated_key_is_refused(tmp_path):
    (tmp_path / "c.yaml").write_text("seed: 1\nseed: 2\n")
    with pytest.raises(InputError, match="line 2: .*duplicate key .seed"):
        read_yaml(tmp_path / "c.yaml")


def test_layers(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    (tmp_path / "c.yaml").write_text("seed: 5", encoding="utf-16")
    config = load_config([tmp_path / "c.yaml"], {"scenarios": {"gaussian": {"samples": "70"}}})
    assert (config.seed, config.scenarios["gaussian"].samples, len(config.scenarios)) == (5, [70], 3)
    suite = Plan(load_config(["workflow/studies/suite_undirected.yaml"]))
    assert "screening" not in suite.scenarios and suite.scenarios["rows_n800"].source.samples == 800
    with rules_of(suite.config.model_dump(by_alias=True)) as rules:
        assert len(rules.study.input) > 10
        assert all("/suite_undirected/" in target and "/fig2" not in target for target in rules.study.input)


def test_only_the_papers_settings_are_judged():
    assert len(Plan(parse_config(PAPER)).judged["nonlinear"]) == 14
    assert "gaussian" not in Plan(parse_config(changed("scenarios.gaussian.samples", 60))).judged
    assert (
        "random_forest" not in Plan(parse_config(changed("methods.random_forest.options.trees", 9))).judged["gaussian"]
    )


def test_a_label_refits_nothing():
    plain, labelled, tuned = (
        settings_of(settings, "results/fits/gaussian/space/0-49.npz")
        for settings in (PAPER, changed("methods.space.label", "x"), changed("methods.space.options", {"passes": 3}))
    )
    assert plain == labelled != tuned


def test_the_papers_graphical_lasso_is_scikit_learns():
    assert [PAPER["methods"][name]["options"]["solver"] for name in ("glasso", "nonparanormal")] == ["sklearn"] * 2


def test_a_number_may_have_an_exponent_alone():
    found = parse_yaml("[1e-8, 1E3, -2.5e2, .5e+1, '1e-8', 1e, e5]", "")
    assert found == [1e-8, 1000, -250, 5, "1e-8", "1e", "e5"]


def test_a_pasted_config_may_keep_its_fence():
    assert parse_yaml("```yaml\nseed: 1\n```\n", "") == {"seed": 1}


def test_overrides_have_the_types_that_a_file_would_give():
    from snakemake.cli import parse_config as as_snakemake_reads

    arguments = ["methods={a: {options: {flip: false, k: 2, tol: 1e-8, word: '3'}}}", "methods={b: {}}", "folder=null"]
    arguments += ["seed=010", "redraw=false", "baseline=no"]
    assert typed_overrides(as_snakemake_reads(arguments), arguments) == {
        "methods": {"a": {"options": {"flip": False, "k": 2, "tol": 1e-8, "word": "3"}}, "b": {}},
        "folder": None,
        "seed": 10,
        "redraw": False,
        "baseline": "no",
    }
