"""No config gives a traceback, and one that is written and read comes back the same."""

import copy

import yaml
from helpers import read_or_refused
from hypothesis import given, settings
from hypothesis import strategies as st

from spacejam import InputError
from spacejam.study.config import scenario_entry, schema
from spacejam.study.config.loading import parse_config
from spacejam.study.config.yaml_text import parse_yaml
from spacejam.study.plan import Plan

SCENARIO = {"graph": {"family": "chain", "nodes": 5}, "samples": 20, "methods": ["lasso"]}
BASE = {"replicates": 2, "methods": {"lasso": {"use": "neighborhood"}}, "scenarios": {"small": SCENARIO}}
SECTIONS = {
    (): schema.Config,
    ("methods", "lasso"): schema.MethodEntry,
    ("scenarios", "small"): schema.ScenarioEntry,
    ("scenarios", "small", "graph"): scenario_entry.Graph,
}
KEYS = [(*path, key) for path, section in SECTIONS.items() for key in section.model_fields]
WORDS = st.sampled_from(
    "lasso small dag hub linear nodes samples signal basis from to scores a.py:f none.csv é".split()
)
SCALARS = st.none() | st.booleans() | st.integers(-1, 9) | st.sampled_from([0.5, 1e300, float("nan"), ""]) | WORDS
VALUES = st.recursive(
    SCALARS, lambda own: st.lists(own, max_size=2) | st.dictionaries(WORDS, own, max_size=2), max_leaves=3
)


@settings(max_examples=10 * settings().max_examples)
@given(st.dictionaries(st.sampled_from(KEYS), VALUES, min_size=1, max_size=2))
def test_a_config_is_refused_by_name_or_comes_back(changes):
    written = copy.deepcopy(BASE)
    for (*path, key), value in sorted(changes.items(), key=lambda change: -len(change[0])):
        section = written
        for part in path:
            section = section[part]
        section[key] = value
    try:
        config = parse_config(written)
    except InputError as error:
        assert "config key" in str(error)
    else:
        again = parse_config(parse_yaml(yaml.safe_dump(written, sort_keys=False), "config.yaml"))
        assert again.model_dump_json() == config.model_dump_json() and Plan(config).batches


@given(st.text("ab:-[]{}&*!|>'\"#%@,?<= \n\t1.e", max_size=20))
def test_no_yaml_gives_a_traceback(text):
    with read_or_refused():
        assert repr(parse_yaml(text, "config.yaml"))


def test_values_are_read_as_people_mean_them():
    found = parse_yaml("{a: no, b: 'no', c: 1e-8, d: 010, e: n}", "config.yaml")
    assert found == {"a": False, "b": "no", "c": 1e-8, "d": 10, "e": "n"}
