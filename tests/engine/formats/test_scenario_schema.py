"""The JSON Schema must accept what the loader accepts and, as far as a schema can, refuse what it refuses."""

import copy
import dataclasses
import json
from importlib import resources

import pytest
from jsonschema import Draft202012Validator

import cep2p
from cep2p.formats.scenario_json import dumps, loads
from cep2p.model import checks
from support.bad_files import BAD_FILES
from support.fleets import FIXTURES

RESOURCES = resources.files("cep2p_resources")
SCHEMA = json.loads((RESOURCES / "scenario.schema.json").read_text("utf-8"))
VALIDATOR = Draft202012Validator(SCHEMA)
PARTS = {
    cep2p.Scenario: SCHEMA,
    cep2p.Satellite: SCHEMA["$defs"]["satellite"],
    cep2p.Plane: SCHEMA["$defs"]["plane"],
}
HEADER = {"format": "cep2p-scenario", "version": 1}
SCENARIO_FILES = [
    *(RESOURCES / "examples" / f"{name}.json" for name in cep2p.examples()),
    *(path for path in sorted(FIXTURES.parent.rglob("*.json")) if b'"cep2p-scenario"' in path.read_bytes()),
]

# Each of the bad files that is not here fails a check that no schema can make: it is not JSON, or one of its
# values contradicts another.
BAD_IN_ONE_VALUE = [
    "unknown version",
    "misspelt key",
    "missing key",
    "text for a number",
    "negative mass",
    "other JSON",
]


def with_every_key():
    """A scenario in which no key is null or an empty list, so that loading it makes every check."""
    data = json.loads((FIXTURES / "version-1.json").read_text("utf-8"))
    pair = [each["name"] for each in data["satellites"]]
    data.update(
        receivers_per_donor=2,
        donors_per_receiver=2,
        required_pairs=[pair],
        forbidden_pairs=[pair[::-1]],
        life_years=3,
        phases_are_longitudes=True,
    )
    data["satellites"][0].update(
        assumed=["isp_s"],
        tanker=False,
        keeps_slot=True,
        stays_put=True,
        keeps_fuel=True,
        plane=dict(data["plane"]),
        usage_kg_per_year=2,
        catalogue_number=25544,
        eccentricity=0.001,
        perigee_deg=40,
        thrust_n=0.2,
    )
    return data


def part_of(data, kind):
    return {cep2p.Scenario: data, cep2p.Satellite: data["satellites"][0], cep2p.Plane: data["plane"]}[kind]


def loader_accepts(data):
    try:
        loads(json.dumps(data))
    except cep2p.InputError:
        return False
    return True


def test_it_is_a_schema_and_describes_every_key():
    Draft202012Validator.check_schema(SCHEMA)
    for part in PARTS.values():
        assert [key for key, rule in part["properties"].items() if not rule.get("description")] == []


@pytest.mark.parametrize("path", SCENARIO_FILES, ids=lambda path: path.name)
def test_every_example_and_fixture_is_valid_and_still_is_once_saved(path):
    text = path.read_text("utf-8")
    VALIDATOR.validate(json.loads(text))
    VALIDATOR.validate(json.loads(dumps(loads(text))))


@pytest.mark.parametrize("name", BAD_IN_ONE_VALUE)
def test_a_file_that_the_loader_refuses_is_invalid(name):
    text, _ = BAD_FILES[name]
    assert not VALIDATOR.is_valid(json.loads(text))


@pytest.mark.parametrize("kind", PARTS, ids=lambda kind: kind.__name__)
def test_the_keys_and_their_defaults_are_the_loaders(kind):
    fields = dataclasses.fields(kind)
    keys = {field.name for field in fields} | (HEADER.keys() if kind is cep2p.Scenario else set())
    defaults = {field.name: field.default for field in fields if field.default is not dataclasses.MISSING}
    rules = PARTS[kind]["properties"]
    assert set(rules) == keys
    assert set(part_of(with_every_key(), kind)) == keys, "add the new key to with_every_key"
    assert set(PARTS[kind]["required"]) == keys - defaults.keys()
    stated = {key: rule["default"] for key, rule in rules.items() if "default" in rule}
    assert stated == json.loads(json.dumps(defaults))


def limits_in_the_schema():
    """Each range, length and set of choices, with its key."""
    for part in PARTS.values():
        for key, rule in part["properties"].items():
            value_rule = rule.get("items") or rule.get("anyOf", [rule])[0]
            if "minimum" in value_rule:
                yield key, (value_rule["minimum"], value_rule["maximum"])
            if "maxLength" in value_rule:
                yield key, (value_rule["maxLength"],)
            if "enum" in value_rule:
                yield key, (tuple(value_rule["enum"]),)


def test_the_ranges_lengths_and_choices_are_those_that_the_loader_checks(monkeypatch):
    checked = set()

    def recording(check):
        def record(field, value, *limits, **options):
            checked.add((field.partition("[")[0], limits))  # an item of a list is named key[index]
            return check(field, value, *limits, **options)

        return record

    for name in ("number", "text", "choice"):
        monkeypatch.setattr(checks, name, recording(getattr(checks, name)))
    assert loader_accepts(with_every_key())
    assert checked == set(limits_in_the_schema())


@pytest.mark.parametrize("kind", PARTS, ids=lambda kind: kind.__name__)
def test_both_judge_a_value_of_any_type_alike(kind):
    """The fleet is such that no value tried here contradicts another."""
    base = with_every_key() | {"required_pairs": [], "forbidden_pairs": [], "min_perigee_km": 0}
    del base["satellites"][1]
    base["satellites"][0].update(fuel_kg=1, min_fuel_kg=1, plane=None, eccentricity=0)
    words = ["", " ", "longest", "drift", "two\nlines", "bell\a", "2030-01-31", "1949-12-31"]
    values = [None, True, -1e9, 1, 1.5, 1e9, *words, [], [1], ["isp_s"], [["Étoile", "Étoile"]], {}]
    disagreements = []
    for key in PARTS[kind]["properties"]:
        for value in values:
            data = copy.deepcopy(base)
            part_of(data, kind)[key] = value
            if VALIDATOR.is_valid(data) != loader_accepts(data):
                disagreements.append((key, value))
    assert disagreements == []


@pytest.mark.parametrize("kind", PARTS, ids=lambda kind: kind.__name__)
@pytest.mark.parametrize("key", ["colour", "$schema"])
def test_both_refuse_an_unknown_key(kind, key):
    data = with_every_key()
    assert VALIDATOR.is_valid(data)
    part_of(data, kind)[key] = "scenario.schema.json"
    assert not VALIDATOR.is_valid(data)
    assert not loader_accepts(data)


@pytest.mark.parametrize("key", ["satellites", "empty_slots_deg"])
def test_both_allow_lists_of_the_same_length(key):
    body = {"dry_mass_kg": 70, "fuel_kg": 30, "min_fuel_kg": 12, "capacity_kg": 30, "isp_s": 300}
    longest = SCHEMA["properties"][key]["maxItems"]
    for length in (longest, longest + 1):
        items = [index / 10 for index in range(length)]
        if key == "satellites":
            items = [{"name": str(phase), "phase_deg": phase, **body} for phase in items]
        data = {**HEADER, "altitude_km": 500, "duration_periods": 3, "satellites": [], key: items}
        assert VALIDATOR.is_valid(data) == loader_accepts(data) == (length == longest)
