"""VIENNA's layout of stochastic Steiner files, and OR-Library's rail layout of set cover."""

import pytest

import stochnet as sn
from support.reference import data_file
from support.samples import RAIL, SSTP, VIENNA


def test_vienna_gives_the_same_problem_as_stp(save):
    assert sn.read(save(VIENNA, "a.sstp")) == sn.read(save(SSTP, "a.stp"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.75", "0.65", "line 5: the scenario probabilities sum to 0.9"),
        ("2 0 0 0 1", "2 0 0 0", "line 9: expected 'id x y' and a terminal mark for each of 2"),
        ("2 0 0 0 1", "2 0 0 0 2", "line 9: a terminal mark must be"),
        ("2 0 0 0 1", "1 0 0 0 1", "line 9: node 1 is listed twice"),
        ("2 2 3 1", "2 2 4 1", "line 13: node 4 is not in the block 'node'"),
        ("link\n", "budget\n5\nlink\n", "line 11: 'budget' is not supported"),
        ("1 1 2 4 5 6\n2 2 3 1 2 3\n", "", "ends before any line of the block 'link'"),
    ],
)
def test_a_faulty_vienna_file(save, old, new, message):
    with pytest.raises(sn.InputError, match=message):
        sn.read(save(VIENNA.replace(old, new)))


def test_a_published_vienna_file():
    problem = sn.read(data_file("sstp-hard/I056-5s.sstp"))
    sizes = len(problem.nodes), len(problem.edges), len(problem.scenarios)
    assert (sizes, problem.root, problem.reading_notes) == ((1991, 3176, 5), 697, ())


@pytest.mark.parametrize("text", [RAIL, RAIL.replace(" 1 2 3", "\n1 2 3")])
def test_rail_lists_the_elements_of_each_set(save, text):
    sets, costs = {1: [1, 2], 2: [1, 2, 3], 3: [3], 4: [2, 3]}, {1: 5, 2: 1200, 3: 7.5, 4: 9}
    problem = sn.read(save(text))
    assert problem == sn.SubmodularSetCover(sets, costs)
    assert sn.solve(problem).value == 12.5


def test_a_fault_in_a_rail_file_is_told_in_its_own_terms(save):
    with pytest.raises(sn.InputError, match=r"line 4: an element of set 3 must be .* from 1 to 3"):
        sn.read(save(RAIL.replace("7.5 1 3", "7.5 1 4")))


def test_numbers_that_fit_both_layouts_need_a_format(save):
    path = save("2 2\n3 2 1 2\n2 1 2\n")
    with pytest.raises(sn.InputError, match="--format orlib-rail"):
        sn.read(path)
    assert sn.solve(sn.read(path, format="orlib-rail")).value == 3


def test_a_published_rail_file():
    problem = sn.read(data_file("set-cover-rail/rail516.txt"))
    assert (len(problem.elements), len(problem.sets)) == (516, 47311)
