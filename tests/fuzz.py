"""Fuzz the readers, which may raise nothing but InputError. Needs ``pip install atheris``.

    python tests/fuzz.py FOLDER -max_total_time=300

FOLDER keeps the corpus, and under ``findings`` one input for each place that failed. An input's
first byte chooses the sample whose reader gets the rest. Other arguments go to libFuzzer.
"""

import itertools
import logging
import os
import random
import re
import sys
import traceback
from pathlib import Path

import atheris

import stochnet as sn
from stochnet.instances import catalogue
from support.samples import SAMPLES, lay_out_companions

READERS = list(SAMPLES.values())
WORD = rb'"[^"\n]*"|[\w.+-]+'
ODD = [
    *("", "0", "-1", "0.5", "1e-320", "1e99", "1e400", "9" * 30, "9" * 5000, "nan", "NaN", "²"),
    *("null", "true", '""', '"a"', '"\\ud800"', "[]", "{}", "[[]]", "[1]", "[{}]", '{"a": 1}'),
]
OWN = ("instances", "problems", "output", "benchmarking", "saved_plans", "reading", "core.jsonable")


def seeds():
    for number, sample in enumerate(READERS):
        yield bytes([number]) + sample.text.encode()
    for kind in catalogue.generators():
        sn.write(sn.generate(kind), "seed.json")
        yield bytes([READERS.index(SAMPLES["json"])]) + Path("seed.json").read_bytes()


def instrument():
    """Atheris's import hook misses this package, whose modules are not all in one folder."""
    for name, module in list(sys.modules.items()):
        if name.removeprefix("stochnet.").startswith(OWN):
            own = [x for x in vars(module).values() if getattr(x, "__module__", None) == name]
            members = (vars(x).values() for x in own if isinstance(x, type))
            for function in itertools.chain(own, *members):
                if hasattr(function, "__code__") and not hasattr(function, "py_func"):
                    atheris.instrument_func(function)


def read(data):
    if not data:
        return
    sample = READERS[data[0] % len(READERS)]
    if sample.suffix == ".toml" and re.search(rb"plugins|make|files|known", data):
        return  # these keys run or read other files
    Path("input").write_bytes(data[1:])
    try:
        sample.load("input")
    except sn.InputError:
        pass
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        found = Path(
            "findings", f"{type(error).__name__}-{Path(place.filename).stem}-{place.lineno}"
        )
        if not found.exists():
            found.write_bytes(data)
            traceback.print_exc()


def mutated(data, most, seed):
    """Mostly swap a whole word or bracket for an odd one, which keeps the file's syntax."""
    rng = random.Random(seed)
    places = list(re.finditer(rb'"[^"\n]*"|\[[^][]*\]|\{[^{}]*\}' if seed % 2 else WORD, data))
    if rng.random() < 0.3 or len(places) < 2:
        return atheris.Mutate(data, most)
    place, other = rng.sample(places, 2)
    word = other[0] if rng.random() < 0.3 else rng.choice(ODD).encode()
    return (data[: max(1, place.start())] + word + data[place.end() :])[:most]


def main():
    folder = Path(sys.argv[1])
    for name in ("corpus", "findings"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    os.chdir(folder)
    lay_out_companions(".")
    logging.disable()
    for number, seed in enumerate(seeds()):
        Path("corpus", str(number)).write_bytes(seed)
        read(seed)  # imports its reader
    instrument()
    arguments = [sys.argv[0], "corpus", "-timeout=20", "-max_len=8192", *sys.argv[2:]]
    atheris.Setup(arguments, read, custom_mutator=mutated)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
