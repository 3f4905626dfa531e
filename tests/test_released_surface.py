"""A program written against a release keeps working: whatever is added, nothing pinned here may change."""

import json
from functools import cache

import pytest
import surface

PINNED = {file.stem: json.loads(file.read_text()) for file in sorted(surface.RELEASED.glob("surface-*.json"))}
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def pinned(part):
    """Each name in that part, with what each release had under it."""
    return [
        pytest.param(name, old, id=f"{release}: {name}")
        for release, parts in PINNED.items()
        for name, old in parts.get(part, {}).items()
    ]


@cache
def keys_of(name):
    return surface.printed_keys(surface.COMMAND_LINES[name])


def assert_old_calls_work(old, new):
    ordered = [item["name"] for item in old if item["kind"] in BY_POSITION]
    assert [item["name"] for item in new[: len(ordered)]] == ordered
    assert [item for item in old if item not in new] == []
    assert [
        item for item in new if item not in old and not ("default" in item or "VAR" in item["kind"])
    ] == []


@pytest.mark.parametrize(("command", "old"), pinned("flags"))
def test_flags_keep_their_meaning(command, old):
    new = json.loads(json.dumps(surface.flags(command)))
    for name, flag in old.items():
        assert new[name] | {"choices": None} == flag | {"choices": None}, name
        assert new[name]["choices"] is None or set(flag["choices"]) <= set(new[name]["choices"]), name
    assert [name for name in new.keys() - old.keys() if new[name]["required"]] == []


@pytest.mark.parametrize(("name", "old"), pinned("python"))
def test_names_keep_their_signatures(name, old):
    new = surface.described(name)
    assert_old_calls_work(old.get("parameters", []), new.get("parameters", []))
    assert (new.get("bases"), new.get("tuple")) == (old.get("bases"), old.get("tuple"))
    for member, parameters in old.get("members", {}).items():
        assert_old_calls_work(parameters or [], new["members"][member] or [])


@pytest.mark.parametrize(("name", "old"), pinned("json"))
def test_json_keeps_its_keys(name, old):
    assert set(old) - set(keys_of(name)) == set()


def test_phases_and_hints_keep_their_names():
    new = surface.printed_names()
    for parts in PINNED.values():
        for kind, old in parts.get("names", {}).items():
            assert set(old) - set(new[kind]) == set(), kind
