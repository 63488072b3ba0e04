"""What ``stochnet list`` shows.

Asking the registry loads every algorithm and Pyomo, so its answer for the built-in kinds is kept in
``listing.json``. A test compares the two, and ``python -m stochnet.cli.listing`` renews the file.
"""

import json
from pathlib import Path

from stochnet.core import registry

Families = dict[str, dict[str, dict[str, str]]]
"""Each method's summary, by family, kind and name."""

RECORD = Path(__file__).with_suffix(".json")
_OF_USERS = "your own"


def families() -> Families:
    if registry.has_additions():
        return registered()
    return json.loads(RECORD.read_text(encoding="utf-8"))


def registered() -> Families:
    found: Families = {family: {} for family in registry.FAMILIES}
    for kind, problem_type in registry.kinds().items():
        family = registry.family_of(problem_type) if registry.is_built_in(problem_type) else None
        found.setdefault(family or _OF_USERS, {})[kind] = {
            name: method.summary for name, method in registry.methods_of_kind(problem_type).items()
        }
    return found


def text(families: Families) -> str:
    lines = []
    for family, kinds in families.items():
        lines += ["", f"== {family} =="]
        for kind, methods in kinds.items():
            lines.append(kind)
            lines += [f"  {name:<22} {summary}".rstrip() for name, summary in methods.items()]
    return "\n".join(lines[1:])


if __name__ == "__main__":
    from stochnet.instances.text import replacing

    with replacing(RECORD) as scratch:
        scratch.write_text(json.dumps(registered(), indent=2, ensure_ascii=False) + "\n", "utf-8")
