"""Keeps the list of tested versions and the list of quick tests in step with the project."""

import tomllib

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from support.manual import ROOT


def pins():
    lines = (ROOT / "constraints.txt").read_text("utf-8").splitlines()
    return [Requirement(line) for line in lines if not line.startswith("#")]


def test_every_dependency_is_pinned_within_its_range():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = [each for extra in project["optional-dependencies"].values() for each in extra]
    versions = {canonicalize_name(pin.name): str(pin.specifier).removeprefix("==") for pin in pins()}
    for wanted in map(Requirement, project["dependencies"] + extras):
        assert versions[canonicalize_name(wanted.name)] in wanted.specifier, wanted


def test_the_pins_hold_only_on_the_python_that_was_tested():
    for pin in pins():
        assert pin.marker.evaluate({"python_version": "3.11"}), pin
        assert not pin.marker.evaluate({"python_version": "3.12"}), pin


def test_the_quick_tests_exist():
    for line in (ROOT / "tests" / "quick.txt").read_text("utf-8").split():
        path, _, test = line.partition("::")
        assert (ROOT / path).exists(), line
        if test:
            assert f"def {test}(" in (ROOT / path).read_text("utf-8"), line
