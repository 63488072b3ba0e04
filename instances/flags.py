"""What a file may lack: the keywords of `read`, which are also options of every verb.

A reader, a recast or a problem's ``replace`` takes a flag by having a keyword of its name. They are
listed here, apart from those, so that ``--help`` loads none of them.
"""

from typing import Any, NamedTuple


class Flag(NamedTuple):
    name: str
    help: str
    type: Any = str
    metavar: str | None = None
    repeatable: bool = False


NETWORK_FILES = "Edge lists and GraphML"

TOPICS = {
    "Text and tables": (
        Flag("encoding", "The code page of a text file, such as cp1250.", str, "NAME"),
        Flag("decimal", "The decimal mark, if a file leaves it open: point or comma.", str, "MARK"),
        Flag(
            "column",
            "The header that stands for a column. Repeatable.",
            str,
            "NAME=HEADER",
            repeatable=True,
        ),
        Flag("sheet", "The workbook's sheet, by name or number.", str, "NAME"),
        Flag("crs", "The system of the coordinates, such as EPSG:32610, for GeoJSON.", str, "CODE"),
    ),
    NETWORK_FILES: (
        Flag("scenarios", "A table of scenarios.", str, "FILE"),
        Flag("clients", "A table of nodes with a probability or a prize each.", str, "FILE"),
        Flag("nodes", "A table of the nodes' coordinates.", str, "FILE"),
        Flag("scenarios_sheet", "The sheet that holds the scenarios.", str, "NAME"),
        Flag("clients_sheet", "The sheet that holds the clients.", str, "NAME"),
        Flag("nodes_sheet", "The sheet that holds the nodes.", str, "NAME"),
        Flag("root", "The node of a network that the others are joined to.", str, "NODE"),
        Flag(
            "terminals", "The nodes to join, as a,b,c. Repeatable.", str, "NODES", repeatable=True
        ),
        Flag("weight", "The column or attribute that holds the edges' costs.", str, "NAME"),
        Flag("metric", "Compute the edges' costs: latlon (km), euclidean or hops.", str, "NAME"),
        Flag(
            "node_label", "What names GraphML's nodes: id, label or another attribute.", str, "NAME"
        ),
        Flag("undirected", "Let every edge of a directed network serve both ways.", bool),
    ),
    "Uncertain demand": (
        Flag("inflation", "Make all later prices this multiple of today's.", float, "FACTOR"),
        Flag(
            "first_stage_budget", "The most that a two-stage network may cost now.", float, "AMOUNT"
        ),
        Flag(
            "scenario_budget", "The most that a scenario may cost: one for all, or a,b,c.", str, "A"
        ),
        Flag(
            "unit_cost", "Today's cost of a unit of flow, over an edge's weight.", float, "FACTOR"
        ),
        Flag(
            "unit_inflation", "Make later costs per unit this multiple of today's.", float, "FACTOR"
        ),
        Flag("reprice_all", "Apply later costs per unit to first-stage edges too.", bool),
        Flag("pair_up", "Pair a file's terminals in order, instead of with the first.", bool),
        Flag("integer", "Buy capacity in whole units.", bool),
        Flag("instance", "Which of a file's instances, by name or number from 1.", str, "NAME"),
        Flag("cost_file", "A set function in JSON: the cost of a set of users.", str, "FILE"),
        Flag("probability", "The chance that each element, edge or client is active.", float, "P"),
    ),
    "Facilities and penalties": (
        Flag("assume_metric", "Trust that a facility file's distances are metric.", bool),
        Flag("penalty", "The cost of each client that is left unserved.", float, "AMOUNT"),
        Flag("penalty_file", "A set function in JSON: the cost of unserved clients.", str, "FILE"),
        Flag("lower_bound", "The least demand at an open facility, in gathering.", float, "R"),
        Flag("resources", "Deal a file's terminals in turn to this many resources.", int, "COUNT"),
        Flag("opening_cost", "Let a facility open at any node, for this cost.", float, "COST"),
    ),
    "Routes": (
        Flag("limit", "The greatest length of a route, or of a budget tree.", float, "LENGTH"),
        Flag("quota", "The prize that a quota path must collect.", float, "PRIZE"),
        Flag(
            "discount", "The share of a prize that is left after a unit of time.", float, "FACTOR"
        ),
        Flag("vehicles", "The number of vehicles.", int, "COUNT"),
        Flag(
            "start", "Where routes start; repeat it for each vehicle.", str, "NODE", repeatable=True
        ),
        Flag("end", "Where routes must end.", str, "NODE"),
        Flag("tour", "Make routes end where they start.", bool),
        Flag("open_end", "Let routes end anywhere.", bool),
        Flag(
            "compulsory", "A stop that a route must make. Repeatable.", str, "NODE", repeatable=True
        ),
        Flag("visit_time", "The time that each stop of a route takes.", float, "TIME"),
    ),
    "Rivers": (
        Flag("budget", "One amount, a list a,b,c, or a range start:stop:step.", str, "AMOUNT"),
        Flag("budget_unit", "What the budget counts: money (default) or barriers.", str, "UNIT"),
        Flag("objective", "upstream (default) or connectivity.", str, "NAME"),
        Flag("weights", "The weight of each species, as 3,1 or coho=3,chum=1.", str, "W,W"),
        Flag("force", "A barrier that must be repaired. Repeatable.", str, "ID", repeatable=True),
        Flag(
            "exclude", "A barrier that must stay as it is. Repeatable.", str, "ID", repeatable=True
        ),
        Flag("unknown_passability", "The passability where it is blank or unknown.", str, "P"),
        Flag(
            "passability_class",
            "The passability of a class, such as Partial=0.5. Repeatable.",
            str,
            "TEXT=P",
            repeatable=True,
        ),
        Flag("passability_in_percent", "Read a passability of 33 as 33%.", bool),
        Flag("missing_as_mouth", "Take a downstream id that is not in the table as a mouth.", bool),
        Flag("cumulative_habitat", "A barrier's habitat includes everything upstream.", bool),
        Flag("costs", "A table of repair costs, joined by id.", str, "FILE"),
        Flag("costs_sheet", "The sheet of the --costs workbook.", str, "NAME"),
        Flag("region", "Plan for this region only. Repeatable.", str, "NAME", repeatable=True),
        Flag("habitat_file", "FIPEX's habitat file, if it is not beside the other.", str, "FILE"),
    ),
}
"""The flags under each heading of ``--help``."""

FLAGS = dict(sorted((flag.name, flag) for flags in TOPICS.values() for flag in flags))
