import codecs
import json
import os
import random
import re
from pathlib import Path

import pytest
import yaml

from app.formats.case import read_case, write_case
from app.formats.case_bytes import import_case
from app.formats.document import decode_document
from app.formats.imported import ReadOptions
from app.model.checks import parse_case
from app.model.faults import InvalidInputError
from tests.support.faulty_cases import UNCERTAINTIES, changed, faults, sound_case

AWKWARD_NAMES = [
    *("no", "NO", "on", "y", "1", "007", "1e6", "1.0", "+.5", "0x1F", "1:30", "1_0", "null", "~", "true"),
    *(".NaN", "-.iNf", "<<", "=", "2030-01-01", "*a", "&a", "!a", "#a"),
    *(
        " a ",
        "a: b",
        "- a",
        "'",
        '"',
        "\\",
        "Tåsjö",
        "水",
        "💧",
        "a\x85b",
        "a\u2028b",
        "\ufeffa",
        "\uffff",
        "n" * 200,
    ),
]


def case_with_zone(name):
    return f"""
format_version: 1
system:
  zones:
    {name}: {{demand_mw: 1e2}}
  thermal_units:
    series:
      zone: {name}
      max_mw: zone
scenario_set:
  horizon:
    start: 2030-01-01 00:00:00+01:00
    steps: [{{hours: 1}}]
  series: {{zone: 150}}
"""


@pytest.mark.parametrize("suffix", [".json", ".yaml", ".YML"])
@pytest.mark.parametrize("kind", UNCERTAINTIES)
def test_reading_back_changes_nothing(tmp_path, kind, suffix):
    names = {
        "system.description": "two\r\nlines \t\x1b\n",
        "system.fuels": {name: {"price_per_gj": name} for name in ["gas", *AWKWARD_NAMES]},
        "series": sound_case()["scenario_set"]["series"] | dict.fromkeys(["gas", *AWKWARD_NAMES], 1e-7),
        "fixed_injections.mill.power_mw": 0.1 + 0.2,
    }
    case, path = parse_case(changed(names, kind)), tmp_path / f"case{suffix}"
    write_case(case, path)
    assert read_case(path) == case
    assert (json.loads if suffix == ".json" else yaml.safe_load)(path.read_bytes()) == case.document()
    assert "[100.0, 100.0, 90.0, 80.0]" in path.read_text(encoding="utf-8")
    assert list(tmp_path.iterdir()) == [path]


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "case.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InvalidInputError, match=r"cannot write .*case\.json: No space"):
        write_case(parse_case(sound_case()), path)
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "old")]


def test_writing_keeps_a_link_and_the_permissions(tmp_path):
    path, link, case = tmp_path / "case.json", tmp_path / "latest.json", parse_case(sound_case())
    path.touch(mode=0o600)
    link.symlink_to(path)
    write_case(case, link)
    assert (link.is_symlink(), path.stat().st_mode & 0o777, read_case(path)) == (True, 0o600, case)


@pytest.mark.parametrize("name", ["absent.json", "", "nul\x00"])
def test_a_file_that_cannot_be_read_is_named(tmp_path, name):
    with pytest.raises(InvalidInputError, match=f"cannot read {re.escape(str(tmp_path))}"):
        read_case(Path(tmp_path, name))


@pytest.mark.parametrize("text", ['{\r\n"name": "Tåsjö"}\r\n', "# é\r\nname: Tåsjö\r\n", "{name: Tåsjö}\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_every_unicode_encoding_reads_alike(text, encoding, mark):
    assert decode_document((mark + text).encode(encoding)) == {"name": "Tåsjö"}


@pytest.mark.parametrize("name", ["no", "on", "NO", "1", "007", "1.50", "1e3", "true", "1:30", "2030-01-01"])
def test_a_yaml_name_stays_as_written(name):
    case = parse_case(decode_document(case_with_zone(name).encode()))
    assert list(case.system.zones) == [case.system.thermal_units["series"].zone] == [name]
    assert case.scenario_set.series == {"zone": 150}


def test_yaml_numbers_are_decimal():
    text = b"[1e6, 1E-3, .5, -2., +3, 010, 1:30, 0x10, 1_000, '7', !!str 8, yes, true, ~]"
    expected = [1e6, 0.001, 0.5, -2.0, 3, 10, "1:30", "0x10", "1_000", "7", "8", "yes", True, None]
    assert repr(decode_document(text, "yaml")) == repr(expected)


def test_yaml_aliases_and_merges_give_copies():
    document = decode_document(b"a: &a {x: [1], y: 2}\nb: {y: 3, <<: [*a, {x: 0, z: 4}]}\n")
    assert document == {"a": {"x": [1], "y": 2}, "b": {"x": [1], "y": 3, "z": 4}}
    assert document["a"]["x"] is not document["b"]["x"]


BOMB = "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(30))
ALIAS_CHAIN = "a0: &a0 {}\n" + "".join(f"a{n + 1}: &a{n + 1} {{<<: *a{n}}}\n" for n in range(100))
BAD_TEXTS = [
    (b" \n", "the document is empty"),
    (b'{"a": 1\n "b": 2}', "line 2, column 2: not valid JSON: expecting ','"),
    (b'{"a": [1,]}', "comma may not come before"),
    (b'{"a": 1 // note\n}', "line 1, column 9: not valid JSON: it has no comments"),
    (b'{"a": [1, 2', "ends too soon"),
    (b'{"a": [{"b": 1, "b": 1}]}', "a[0].b: is given more than once"),
    (b'{"a": [1, NaN]}', "a[1]: must be a finite number"),
    (b'{"a": 1e999}', "a: must be a finite number"),
    (b'{"a": ' + b"9" * 5000 + b"}", "a: must be a finite number"),
    (b'["[[", ' + b"[" * 100_000, "line 1, column 71: lists and sets of fields are nested"),
    (b"[" * 65 + b"]" * 65, "line 1, column 65: lists"),
    (b"a: -.inf", "a: must be a finite number"),
    (b"a:\n  1: x\n  '1': y", "a.1: line 3, column 3: is given more than once, first on line 2"),
    (b"a: [1\nb: 2", "line 2, column 2: not valid YAML"),
    (b"a:\n\tb: 1", "line 2, column 1: not valid YAML: indent with spaces"),
    ("a:\xa01\nb: 2".encode(), "has a no-break space"),
    (b"a: [60,5, 70,5]", "a: line 1, column 5: 60,5 reads as two values"),
    (b"a: {b: 1,200, c: 2}", "1,200 reads as two values"),
    (b"a: @b", "line 1, column 4: not valid YAML: a value cannot start with @"),
    (b"a: 1\n---\na: 2", "single document"),
    (b"a: \x01", r"line 1, column 4: YAML cannot hold the character \x01"),
    (b"a: !!python/name:os.getcwd", "not supported"),
    (b"? [a]\n: 1", "a key must be a name"),
    (b"a: {<<: 1}", "<< takes a set of fields"),
    (b"a: &a [*a]", "line 1, column 8: *a must come after"),
    (b"a: " + b"[" * 100 + b"]" * 100, "line 1, column 67: lists"),
    (b"a: " + b"[" * 100_000, "nest"),
    (BOMB.encode(), "aliases repeat more than 1,000,000 values"),
    (ALIAS_CHAIN.encode(), "nested more than 64 deep"),
    (
        "a: 1\nb: Tåsjö".encode("cp1252"),
        "line 2, column 5: the byte 0xE5 is not UTF-8 text; save the file as",
    ),
    (codecs.BOM_UTF8 + b"a: \xe5", "line 1, column 4: the byte 0xE5"),
    ("a: 1".encode("utf-16")[:-1], "line 1, column 4: the byte 0x31 is not UTF-16"),
    (b'{"a": "\xed\xa0\x80"}', "is not UTF-8"),
]


@pytest.mark.parametrize(("data", "words"), BAD_TEXTS, ids=range(len(BAD_TEXTS)))
def test_a_bad_text_says_where_and_why(data, words):
    with pytest.raises(InvalidInputError, match=re.escape(words)):
        decode_document(data)


def test_a_list_without_spaces_is_a_list():
    assert decode_document(b"a: [1,5,2,\n  5]\nb: {1: 2,3: 4}") == {"a": [1, 5, 2, 5], "b": {"1": 2, "3": 4}}


def test_a_case_file_may_be_in_a_code_page_which_a_note_names():
    files = {"CASE.YML": case_with_zone("Tåsjö").encode("cp1252")}
    imported = import_case(files)
    assert (list(imported.case.system.zones), "cp1252" in imported.notes[0]) == (["Tåsjö"], True)
    assert list(import_case(files, ReadOptions(encoding="cp1251")).case.system.zones) == ["Tеsjц"]  # noqa: RUF001


def test_fields_and_fixed_words_may_be_in_any_letter_case_but_names_stay():
    text = json.dumps(sound_case("markov"))
    loose = text.replace('"max_mw"', '"Max MW"').replace('"kind": "markov"', '"KIND": "Markov"')
    imported = import_case({"case.json": loose.replace('"system"', '"System"').encode()})
    assert imported.case == parse_case(json.loads(text))
    assert "'Max MW' for 'max_mw'" in imported.notes[0]
    with pytest.raises(InvalidInputError, match="MAX_MW: unknown field"):
        import_case({"case.json": text.replace('"max_mw"', '"MAX_MW": 1, "max_mw"', 1).encode()})


def test_a_json_file_is_not_read_as_yaml(tmp_path):
    (tmp_path / "case.json").write_text(case_with_zone("a"))
    assert "not valid JSON" in faults(tmp_path / "case.json", read_case)[0][1]


def test_nan_in_a_file_hides_no_other_fault(tmp_path):
    path = tmp_path / "case.json"
    path.write_text(json.dumps(changed({"series.wind": float("nan"), "series.demand": [1]})))
    assert [spot for spot, _ in faults(path, read_case)] == [
        "scenario_set.series.wind",
        "scenario_set.series.demand",
    ]


def damaged(data, rng):
    pieces = [bytes([byte]) for byte in b"\x00\xff\t\n\r\"'\\[]{}:,&*!|>%#?-"]
    pieces += [
        b"",
        b"&a ",
        b"*a",
        b"<<: ",
        b"!!str ",
        b"!%ff ",
        b"---\n",
        b"\\ud800",
        "\u2028".encode(),
        b"\xc2\x85",
    ]
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data))
        data = data[:at] + rng.choice(pieces) + data[at + rng.randrange(3) :]
    return data


@pytest.mark.parametrize("syntax", ["json", "yaml"])
def test_a_damaged_file_is_refused_in_words_or_read(syntax):
    text = case_with_zone("north").encode()
    data, rng, refusals = (
        text if syntax == "yaml" else json.dumps(decode_document(text)).encode(),
        random.Random(0),
        [],
    )
    for _ in range(1500):
        try:
            parse_case(decode_document(damaged(data, rng), syntax))
        except InvalidInputError as error:
            refusals.append(error.faults)
    assert len(refusals) > 1000
    assert all(str(fault).isprintable() for found in refusals for fault in found)
