"""OR-Library bin packing files, and generated instances."""

from decimal import Decimal

import numpy as np

from stochnet.core.errors import InputError, listing, located, unknown_name
from stochnet.instances.catalogue import Size, Source, generator, reader
from stochnet.instances.words import Line, Words, is_number
from stochnet.problems.preplanning.bin_packing import PreplanBinPacking
from stochnet.problems.preplanning.bin_packing.sizes import MOST_ITEMS


def _is_orlib(source: Source) -> bool:
    head = source.head.opening(3)
    return [len(words) for words in head] == [1, 1, 3] and all(map(is_number, head[0] + head[2]))


@reader("orlib-bin-packing", _is_orlib, unmarked=True)
def read_orlib(
    source: Source,
    *,
    instance: str | int | None = None,
    inflation: float | None = None,
    probability: float | None = None,
) -> PreplanBinPacking:
    """A count; then per instance a name, ``capacity items best-known``, and a size a line."""
    found = _instances(source.words)
    names = list(found)
    if instance is None and len(names) > 1:
        raise InputError(
            f"the file holds {len(names)} instances; choose with --instance: {listing(names, 4)}"
        )
    by_number = {str(k): name for k, name in enumerate(names, 1)}
    name = names[0] if instance is None else str(instance)
    if name not in found and name not in by_number:
        raise unknown_name("instance", name, names)
    if inflation is None:
        raise InputError("the file gives no price for bins bought later; add --inflation")
    name = name if name in found else by_number[name]
    if name == names[-1]:
        source.words.warn_if_unfinished()
    capacity, sizes = found[name]
    with located(f"instance {name}"):
        return PreplanBinPacking(sizes, inflation, capacity=capacity, probability=probability)


def _instances(words: Words) -> dict[str, tuple[Decimal, list[Decimal]]]:
    rest, found = words.below_titles(), {}

    def take(layout: str, what: str) -> Line:
        if (line := next(rest, None)) is None:
            raise words.ends_early(what)
        line.expect(layout)
        return line

    count = take("count", "the count").integer(0, "the number of instances", 1, 10**6)
    for k in range(1, count + 1):
        title = take("name", f"instance {k} of {count}")
        if (name := title.words[0]) in found:
            raise title.error(f"the name {name!r} is used twice")
        header = take("capacity items best-known", f"the capacity of {name}")
        capacity, sizes = _decimal(header, "the capacity"), []
        for i in range(1, header.integer(1, "the number of items", 0, MOST_ITEMS) + 1):
            line = take("size", f"item {i} of {name}")
            sizes.append(_decimal(line, "a size"))
            if sizes[-1] > capacity:
                raise line.error(f"the size {sizes[-1]} exceeds the capacity {capacity}")
        found[name] = capacity, sizes
    for line in rest:
        raise line.error(f"there is more than the {count} instances announced")
    return found


def _decimal(line: Line, what: str) -> Decimal:
    number, word = line.real(0, what), line.words[0]
    is_plain = line.file.mark != "," and word.replace(".", "").isdigit()
    return Decimal(word if is_plain else repr(number))


@generator(PreplanBinPacking)
def generate(rng: np.random.Generator, size: Size) -> PreplanBinPacking:
    """Falkenauer's classes. Small: triplets that fill a bin, a few in doubt. Large: uniform."""
    if size == "large":
        sizes, chances = rng.integers(20, 101, 1000), rng.uniform(0.2, 1, 1000).round(2)
        return PreplanBinPacking(sizes.tolist(), 5, capacity=150, probability=chances)
    pairs = np.column_stack([rng.integers(14, 20, 4), rng.integers(10, 13, 4)])
    sizes = np.concatenate([pairs.ravel(), 40 - pairs.sum(axis=1), rng.integers(18, 36, 2)])
    chances = np.ones(len(sizes))
    chances[[*rng.choice(12, 2, replace=False), 12, 13]] = rng.uniform(0.3, 0.9, 4).round(2)
    inflation = round(rng.uniform(1.5, 5), 1)
    return PreplanBinPacking(sizes.tolist(), inflation, capacity=40, probability=chances)
