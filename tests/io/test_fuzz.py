"""Each reader, given a damaged sample, reads it or raises `InputError`.

MELTEMI_FUZZ sets the cases for each sample, and MELTEMI_FUZZ_SEED gives others.
"""

import copy
import importlib
import inspect
import json
import os
import pkgutil
import random
import re
import sys
import traceback
from pathlib import Path

import pytest
import yaml

import meltemi.io
from meltemi import InputError
from tests.io.samples import samples

CASES, SEED = int(os.environ.get("MELTEMI_FUZZ", "12")), os.environ.get("MELTEMI_FUZZ_SEED", "0")
WORDS = [
    "0", "-1", "1", "2", "0.5", "-0", "13", "29", "60", "361", "9999", "99999999999", "1e15", "1e308", "-1e308",
    "1e999", "1e-320", "nan", "inf", "-", ".", "1.2.3", "1,5", "x", "²", "٣", "", " ", "\n", "\t", "\0", '"', "'", ",",
    ";", ":", "#", "<", "{", "[", "~x", "..", "0001", "9" * 5000, "é" * 300,
]  # fmt: skip
VALUES = [None, True, 0, -1, 0.5, 1e308, 1e-320, 10**400, "", "x", "~x", "\0", "x" * 300]
VALUES += [[], [0], [[1, 2]], {}, {"a": 1}]
TOKEN = re.compile(rb"-?\d+(?:\.\d+)?|[A-Za-z_]+")


def another_word(content, rng):
    """One word or number, or every one like it, becomes an awkward one."""
    if not (tokens := list(TOKEN.finditer(content))):
        return content
    token = rng.choice(tokens)
    word = rng.choice(WORDS).encode() if rng.random() < 0.85 else rng.choice(tokens)[0]
    if rng.random() < 0.3:
        return TOKEN.sub(lambda other: word if other[0] == token[0] else other[0], content)
    return content[: token.start()] + word + content[token.end() :]


def another_column(content, rng):
    """The same word of every line from some line on becomes an awkward one."""
    lines, word, column = content.split(b"\n"), rng.choice(WORDS).encode(), rng.randrange(1, 10)
    for row in range(rng.randrange(4), len(lines)):
        for token in list(TOKEN.finditer(lines[row]))[-column:][:1]:
            lines[row] = lines[row][: token.start()] + word + lines[row][token.end() :]
    return b"\n".join(lines)


def other_lines(content, rng):
    """Some lines go, come twice or change places."""
    lines = content.splitlines(keepends=True)
    start, end = sorted(rng.randrange(len(lines) + 1) for _ in range(2))
    lines[start:end] = rng.choice([[], lines[start:end] * 2, lines[start:end][::-1], lines[start + 1 : end]])
    return b"".join(lines)


def other_bytes(content, rng):
    """The file is cut short, or a few bytes change, most often in its head or its tail."""
    place = rng.choice([rng.randrange(len(content) + 1), rng.randrange(70), max(len(content) - rng.randrange(70), 0)])
    if rng.random() < 0.25:
        return content[:place]
    new = rng.choice([rng.randbytes(1), rng.randbytes(4), b"\0" * 4, b"\xff\xff\xff\x7f", b"\xff" * 4])
    return content[:place] + new + content[place + rng.choice([0, len(new), len(new)]) :]


def another_value(content, rng):
    """In YAML or JSON, a value becomes one of another kind, or goes."""
    try:
        tree = yaml.safe_load(content)
    except (yaml.YAMLError, ValueError):
        return another_word(content, rng)
    places, holders = [], [tree]
    for holder in holders:
        for key in holder if isinstance(holder, dict) else range(len(holder)) if isinstance(holder, list) else ():
            places.append((holder, key))
            holders.append(holder[key])
    for holder, key in rng.sample(places, min(len(places), 1)):
        if rng.random() < 0.15:
            del holder[key]
        else:
            holder[key] = copy.deepcopy(rng.choice(VALUES))
    return (json.dumps(tree, default=str) if content.startswith(b"{") else yaml.safe_dump(tree)).encode()


def damaged(name, sample, rng):
    ways = [another_word] * 3 + [another_column, other_lines, other_bytes]
    if name.endswith(("yaml", "json", ".nc")):
        ways += [another_value] * 6
    content = sample.bytes
    for _ in range(rng.choice([1, 1, 1, 2, 3])):
        content = (rng.choice(ways) if isinstance(sample.content, str) else other_bytes)(content, rng)
    return content


@pytest.mark.parametrize("name", samples())
def test_a_damaged_file_is_read_or_refused(name, tmp_path):
    sample, faults = samples()[name], {}
    for case in range(CASES):
        path = sample.write(tmp_path / name, content := damaged(name, sample, random.Random(f"{SEED} {name} {case}")))
        try:
            sample.read(path)
        except InputError:
            pass
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            ours = [frame for frame in frames if frame.filename.startswith(meltemi.__path__[0])][-1]
            place = f"{Path(ours.filename).name}:{ours.lineno} {type(error).__name__}"
            if place not in faults:
                faults[place] = f"{place}: {str(error)[:100]} (case {case})"
                (tmp_path / f"case-{case}").write_bytes(content)
    assert not faults, "\n".join([f"The cases are in {tmp_path}.", *faults.values()])


def test_the_samples_are_sound_and_reach_every_reader(tmp_path):
    modules = [importlib.import_module(one.name) for one in pkgutil.walk_packages(meltemi.io.__path__, "meltemi.io.")]
    readers = {
        inspect.unwrap(function).__code__: f"{module.__name__}.{name}"
        for module in modules
        for name, function in inspect.getmembers(module, inspect.isfunction)
        if function.__module__ == module.__name__ and re.match(r"_?(read|parse)(_|$)", name)
    }
    assert len(readers) > 50
    for name, sample in samples().items():
        (tmp_path / name).mkdir()
        path = sample.write(tmp_path / name / name)
        sys.setprofile(lambda frame, *_: readers.pop(frame.f_code, None))
        try:
            sample.read(path)
        finally:
            sys.setprofile(None)
    assert sorted(readers.values()) == []
