"""The scratch arrays of a chain."""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from hstobit.core.arrays import Floats
from hstobit.core.streams import BATCH, Streams, new_streams
from hstobit.core.vectors import aligned_zeros
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import State, empty_state
from hstobit.samplers.weighing.student_rows import TABLE, Table

CHUNK = (
    128  # coefficients are planned so many at a time, which keeps their plans in the nearest cache
)
FIELDS = (
    *("beta", "variance", "uniform", "normal"),
    *("offered", "odds"),  # see offers.py
    *(
        "base",
        "gain",
        "offset",
        "offered_gain",
        "offered_offset",
        "widening",
        "hurdle",
        "b",
    ),  # see coordinates.py
)
Plan = Any  # a record with CHUNK numbers in each field


class Workspace(NamedTuple):
    streams: Streams
    plan: Plan
    random: Floats  # these two hold a number for each row or coefficient
    kappa: Floats
    fit: Floats  # (m,)
    component_fits: Floats  # (k, m)
    table: Table
    group_sums: Floats  # (2, groups)
    before_cycle: State
    before_stage: State


def new_workspace(rng: Generator, model: Model) -> Workspace:
    p, m = model.columns.shape
    vectors = aligned_zeros(max(p, m) + BATCH), aligned_zeros(p), aligned_zeros(m)
    plan = aligned_zeros(len(FIELDS) * CHUNK).view([(name, "f8", CHUNK) for name in FIELDS])[0]
    fits, table = aligned_zeros(len(model.prior.components), m), np.zeros(1, TABLE)[0]
    return Workspace(
        new_streams(rng),
        plan,
        *vectors,
        fits,
        table,
        np.zeros((2, model.groups.means.shape[1])),
        empty_state(model),
        empty_state(model),
    )
