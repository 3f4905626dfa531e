"""One message, worded with flags for the terminal and with controls for the page."""

import ast
import importlib
import pickle
import re
from pathlib import Path

import pytest
from served import LOTS

import mosp
from mosp.api.previews import preview
from mosp.instances.files import FileInMemory, errors_in
from mosp.instances.remedies import Give, GiveRole
from mosp.models.errors import InputError, Part
from mosp.web.views.advice import CONTROLS, for_the_page

ROOT = Path(mosp.__file__).parent
FLAG = re.compile(r"(?<![\w-])--[a-z]|`mosp |command line")
SOURCES = [
    file
    for folder in ("api", "instances", "models", "solvers", "web")
    for file in sorted((ROOT / folder).rglob("*.py"))
    if file != ROOT / "web" / "server.py"  # it fails before there is a page
]
QUANTITY = "lot,qty,Saw / machines,,1 / A,25,4 / B,10,5"


def sheet(text):
    return FileInMemory("a.csv", text.replace(" / ", "\n").encode())


def messages(file, **choices):
    shown = preview(file, **choices)
    return [shown.error, *shown.notes]


def spoken(node):
    """The nodes of a module, less its docstrings and what is only for the terminal."""
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    if not is_docstring and not (isinstance(node, ast.Call) and ast.unparse(node.func) == "TerminalOnly"):
        yield node
        for child in ast.iter_child_nodes(node):
            yield from spoken(child)


def faults_in(source, names):
    """Flags that are written out, parts that an f-string turns into text, and settings with no control."""

    def is_data(node):
        name = getattr(node, "id", None) or getattr(node, "attr", None)
        thing = names.get(name)
        return (name == "advice" and isinstance(node, ast.Attribute)) or Part in (
            thing if isinstance(thing, type) else type(thing)
        ).__mro__

    for node in spoken(ast.parse(source)):
        match node:
            case ast.Constant(str(text)) if FLAG.search(text):
                yield text
            case ast.FormattedValue(value) if any(map(is_data, ast.walk(value))):
                yield ast.unparse(value)
            case ast.Call(ast.Name("Give" | "Setting"), [ast.Constant(name), *_]) if name not in CONTROLS:
                yield name


def test_no_message_that_can_reach_the_page_names_a_flag_outside_a_remedy():
    faults = []
    for file in SOURCES:
        source = file.read_text(encoding="utf-8")
        name = ".".join(["mosp", *file.relative_to(ROOT).with_suffix("").parts])
        is_a_reader = name.startswith("mosp.instances") and not name.endswith(("__init__", "remedies"))
        names = vars(importlib.import_module(name)) if is_a_reader else {}
        faults += [(name, fault) for fault in faults_in(source, names)]
    assert faults == []


@pytest.mark.parametrize(
    "source",
    [
        'note("give --routed")',
        'f"so {Give(name)}"',
        'f"{draft.advice(1)}."',
        'f"{HINT}"',
        'Give("new")',
    ],
)
def test_that_search_finds_each_kind_of_fault(source):
    assert list(faults_in(source, {"Give": Give, "HINT": "so " + Give("routed")}))


@pytest.mark.parametrize(
    "choices",
    [{}, {"routed": True}, {"transpose": True}, {"columns": {"2": "time"}}, {"sheet": "x"}, {"index": 9}],
)
def test_the_page_shows_no_flag_for_any_stranger(choices):
    files = sorted((ROOT / "tests" / "instances" / "strangers").iterdir())
    said = [message for file in files for message in messages(file, **choices)]
    assert any(map(FLAG.search, said))
    assert list(filter(FLAG.search, map(for_the_page, said))) == []


@pytest.mark.parametrize(
    ("text", "flag", "control"),
    [
        (QUANTITY, "give --column qty=count;", "set “qty” to “How many”;"),
        ("lot,Saw,Drill / A,4,2", "give --machines Saw=N,Drill=N", "fill in the numbers of machines"),
        ("stage,J1,J2 / Saw,4,2 / Drill,3,1", "give --transpose", "tick “Each column is a job”"),
        (
            "lot,In at,Seen?,Saw / A,8:00,9:00,4 / B,8:10,9:30,5",
            'give --column "In at=release" --column 3=ignore',
            "set “In at” to “Arrival” and set column C to “Not used”",
        ),
        ("1 2 3 / 18 19 5 / 2 17 14", "give --transpose. --column gives", "tick “Each column is a job”."),
    ],
)
def test_a_remedy_is_a_flag_in_the_terminal_and_a_control_on_the_page(text, flag, control):
    (message,) = [message for message in messages(sheet(text)) if flag in message]
    assert control in for_the_page(message)


def test_the_users_text_is_never_taken_for_advice():
    error = for_the_page(preview(sheet("lot,Saw / machines,1 / A,give --routed")).error)
    assert error.startswith("a.csv: row 3") and "give --routed" in error


def test_a_remedy_reaches_the_page_through_a_refused_request(client):
    own = client.open(LOTS)
    client.search(own)
    answer = client.ask("POST", f"{own}/searches/replan", {"seconds": 1, "now": "3 min"})
    assert answer.json["error"].endswith("choose the time unit.")


def test_an_error_is_data_that_survives_pickling_and_can_be_acted_on():
    with pytest.raises(InputError) as caught, errors_in("Monday"):
        mosp.read(sheet(QUANTITY))
    error = pickle.loads(pickle.dumps(caught.value))
    assert (str(error), error.code, error.place) == (str(caught.value), "unclear-column", ("Monday", "a.csv"))
    assert error.remedies == (GiveRole("qty", "count"), GiveRole("qty", "ignore"))
    remedy = error.remedies[0]
    assert len(mosp.read(sheet(QUANTITY), **{remedy.setting: {remedy.key: remedy.role}}).times) == 35


def test_a_bad_cell_has_its_place():
    with pytest.raises(InputError) as caught:
        mosp.read(sheet("lot,Saw / machines,1 / A,soon"))
    assert caught.value.place == ("a.csv", "row 3, column B (Saw)")


def test_plain_text_is_still_an_error():
    error = pickle.loads(pickle.dumps(InputError("too late")))
    assert (str(error), error.args, error.place, error.remedies) == ("too late", ("too late",), (), ())
