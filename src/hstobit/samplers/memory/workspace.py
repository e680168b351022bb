"""The scratch arrays of a chain, which spare the compiled code from allocating.

The *plan* serves the *scan* of moves/coordinates.py, which updates the coefficients one at a time.
A *stage* is one move, and a *cycle* is a run of moves that is accepted or refused as a whole. There
are p coefficients and m stored rows.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from hstobit.core.arrays import Floats
from hstobit.core.streams import BATCH, Streams, new_streams
from hstobit.core.vectors import aligned_zeros
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import State, empty_state
from hstobit.samplers.weighing.student_rows import STUDENT_TABLE, Table

# Coefficients are planned so many at a time, which keeps their plans in the nearest cache.
CHUNK = 128

# A plan is all of a coefficient's move that can be worked out before the scan reaches it. Given the
# rest, the likelihood of β_j is exp(b·β_j − s·β_j²/2), and only b must wait for the residual.
PLAN_FIELDS = (
    "beta",  # β_j
    "variance",  # its prior variance d
    "uniform",  # random numbers
    "normal",
    "proposed_variance",  # d′, a proposal for d
    "odds",  # the Metropolis–Hastings ratio of d′, leaving out the likelihood
    "base",  # the part of b that does not involve the residual
    "gain",  # if d′ is refused, the new β_j is gain·b + offset
    "offset",
    "proposed_gain",  # if d′ is accepted, it is proposed_gain·b + proposed_offset
    "proposed_offset",
    "widening",  # d′ is accepted if b²·widening > hurdle
    "hurdle",
    "b",  # filled in by the scan
)
Plan = Any  # a record with CHUNK numbers in each of PLAN_FIELDS


class Workspace(NamedTuple):
    """A chain's random streams, and the arrays that any move may overwrite."""

    streams: Streams  # generators that fill an array with random numbers in SIMD
    plan: Plan
    scratch: Floats  # a number for each row or coefficient, with room for a last random batch
    coefficient_scratch: Floats  # (p,)
    row_scratch: Floats  # (m,)
    component_fits: Floats  # (components, m): each mixture component's part of Xβ
    student_table: Table  # the t distribution function at the latest degrees of freedom
    group_sums: Floats  # (2, groups)
    before_cycle: State  # the states to return to, if a cycle or a stage is refused
    before_stage: State


def new_workspace(rng: Generator, model: Model) -> Workspace:
    """Return a workspace for the model, whose random streams are seeded from `rng`."""
    p, m = model.columns.shape
    plan_type = np.dtype([(name, "f8", CHUNK) for name in PLAN_FIELDS])
    return Workspace(
        streams=new_streams(rng),
        plan=aligned_zeros(len(PLAN_FIELDS) * CHUNK).view(plan_type)[0],
        scratch=aligned_zeros(max(p, m) + BATCH),
        coefficient_scratch=aligned_zeros(p),
        row_scratch=aligned_zeros(m),
        component_fits=aligned_zeros(len(model.prior.components), m),
        student_table=np.zeros(1, STUDENT_TABLE)[0],
        group_sums=np.zeros((2, model.groups.n_groups)),
        before_cycle=empty_state(model),
        before_stage=empty_state(model),
    )
