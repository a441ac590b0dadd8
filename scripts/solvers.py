"""States an integer program for HiGHS, CP-SAT and SCIP, each on one thread.

Each function returns one that solves within the time limit, and gives the units of an optimum, or
None if it proved none. The solvers' libraries clash, so each needs a process of its own.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

FAR = 2**62
Solve = Callable[[], list[int] | None]


@dataclass
class Program:
    """Maximise gains · x over whole x from 0 to caps, with each row between its two ends.

    A row or a matrix may leave out the last variables.
    With a matrix Q, it maximises sign × xQx; or if the sign is 0, means · x / sqrt(xQx).
    """

    gains: list[int]
    caps: list[int]
    rows: list[tuple[list[int], int, int]]
    matrix: list[list[float]] = field(default_factory=list)
    sign: int = 0
    means: list[float] = field(default_factory=list)

    def minimize_distance(self, row: list[int], target: int) -> None:
        """One more variable is at least the distance of a sum from its target."""
        self.gains, self.caps = [0] * len(row) + [-1], [*self.caps, sum(row) + target]
        self.rows += [([*row, -1], -FAR, target), ([*row, 1], target, FAR)]


def terms(row: list[int] | list[float], units: list[Any]) -> list[Any]:
    return [value * unit for value, unit in zip(row, units, strict=False) if value]


def highs(program: Program, limit: float) -> Solve:
    import highspy

    make: Any = highspy.Highs
    model = make()
    for option in [
        ("output_flag", False),
        ("threads", 1),
        ("mip_rel_gap", 0.0),
        ("time_limit", limit),
    ]:
        model.setOptionValue(*option)
    for column, (gain, cap) in enumerate(zip(program.gains, program.caps, strict=True)):
        model.addCol(-gain, 0, cap, 0, [], [])
        model.changeColIntegrality(column, highspy.HighsVarType.kInteger)
    for row, least, most in program.rows:
        columns = [column for column, value in enumerate(row) if value]
        ends = (-math.inf if least == -FAR else least, math.inf if most == FAR else most)
        model.addRow(*ends, len(columns), columns, [row[column] for column in columns])

    def solve() -> list[int] | None:
        model.run()
        is_proved = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return list(map(round, model.getSolution().col_value)) if is_proved else None

    return solve


def cp_sat(program: Program, limit: float) -> Solve:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    units = [model.new_int_var(0, cap, "") for cap in program.caps]
    for row, least, most in program.rows:
        model.add_linear_constraint(cp_model.LinearExpr.sum(terms(row, units)), least, most)
    model.maximize(cp_model.LinearExpr.sum(terms(program.gains, units)))
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, limit
    return lambda: (
        list(map(solver.value, units)) if solver.solve(model) == cp_model.OPTIMAL else None
    )


def scip(program: Program, limit: float) -> Solve:
    import numpy
    import pyscipopt

    model: Any = pyscipopt.Model()
    model.hideOutput()
    model.setParam("limits/time", limit)
    units = [model.addVar(vtype="B" if cap == 1 else "I", ub=cap) for cap in program.caps]
    for row, least, most in program.rows:
        ends = (None if least == -FAR else least, None if most == FAR else most)
        model.addCons(pyscipopt.ExprCons(pyscipopt.quicksum(terms(row, units)), *ends))
    gain = pyscipopt.quicksum(terms(program.gains, units))
    if program.matrix:
        # Its tolerances are absolute, so the largest entry is made 1.
        scale = max(abs(value) for row in program.matrix for value in row)
        matrix = numpy.array(program.matrix) / scale
        if program.sign > 0:
            quad = pyscipopt.quicksum(
                a * b
                for row, b in zip(matrix.tolist(), units, strict=False)
                for a in terms(row, units)
            )
        else:
            # As a sum of squares, a variance is seen to be convex.
            factors = [model.addVar(lb=None) for _ in matrix]
            for factor, row in zip(factors, numpy.linalg.cholesky(matrix).T.tolist(), strict=True):
                model.addCons(factor == pyscipopt.quicksum(terms(row, units)))
            quad = pyscipopt.quicksum(factor * factor for factor in factors)
        gain = model.addVar(lb=None if program.sign else 0)
        if program.sign:
            model.addCons(gain <= program.sign * quad)
        else:
            risk = model.addVar()
            mean = pyscipopt.quicksum(terms(program.means, units)) / math.sqrt(scale)
            model.addCons(quad <= risk * risk)
            model.addCons(gain * risk <= mean)
    model.setObjective(gain, "maximize")

    def solve() -> list[int] | None:
        model.optimize()
        is_proved = model.getStatus() == "optimal"
        return [round(model.getVal(unit)) for unit in units] if is_proved else None

    return solve
