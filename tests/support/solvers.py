"""Solvers that may be absent, and a model that none of them finishes."""

import random
import shutil

import pyomo.environ as pyo
import pytest

import stochnet as sn
from stochnet.models.solver import find_backend


def need_solver(name):
    try:
        find_backend(name)
    except sn.InputError:
        pytest.skip(f"the solver {name} is not installed")
    return name


def need_program(name):
    return shutil.which(name) or pytest.skip(f"the program {name} is not on the PATH")


def market_split():
    """A MIP with plenty of solutions, whose optimum no solver proves in minutes."""
    rng = random.Random(0)
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(60), domain=pyo.Binary)
    m.miss = pyo.Var(range(7), [-1, 1], domain=pyo.NonNegativeReals)
    m.objective = pyo.Objective(expr=sum(m.miss.values()))
    m.rows = pyo.ConstraintList()
    for i in range(7):
        row = [rng.randint(0, 99) for _ in m.x]
        total = sum(a * m.x[j] for j, a in enumerate(row))
        m.rows.add(total + m.miss[i, 1] - m.miss[i, -1] == sum(row) // 2)
    return m
