#!/usr/bin/env python3
"""The parts that the tests run."""
import logging
import os
import sys
import time
from pathlib import Path
from typing import Annotated, Literal

import magma_plugin as magma
import numpy as np
import scipy.sparse

print("printed at import")


class Chain(magma.Problem):
    """|x - b|^2 / 2 + 50 |Dx|^2 / 2 + g, with faults on demand"""
    size: int = 63
    fault: str = ""
    extra: str = ""

    def load(self):
        if self.fault == "refuse":
            raise magma.Refusal("no such size")
        if self.fault == "file":
            open("/no/such/file")
        self.dim, self.calls, self.b = self.size, 0, np.sin(np.arange(self.size) / 9)
        d = scipy.sparse.diags([-1, 1], [0, 1], (self.size - 1, self.size))
        self.q = scipy.sparse.identity(self.size) + 50 * d.T @ d
        self.term = OwnL1() if self.extra == "term" else magma.Penalty(l1=0.1)
        print("printed in load")
        logging.warning("logged in load")
        if self.extra == "hessian":
            self.hessian = lambda x: self.q
        if self.extra == "product":
            self.hessian_product = lambda x, v: self.q @ v
        if self.extra == "slip":
            self.certify = lambda: 0
        if self.extra == "method":
            self.lipschitz = self.load

    def evaluate(self, x):
        self.calls += 1
        gradient = self.q @ x - self.b
        value = (x @ (gradient - self.b) + self.b @ self.b) / 2
        if self.fault and self.calls > 5:
            return FAULTS[self.fault](x, value, gradient)
        return value, gradient

    def finish(self, x):
        return {"calls": self.calls}


FAULTS = {
    "raise": lambda x, value, gradient: 1 // 0,
    "column": lambda x, value, gradient: (value, gradient[:, None]),
    "short": lambda x, value, gradient: (value, gradient[1:]),
    "scalar": lambda x, value, gradient: (value, 0.0),
    "complex": lambda x, value, gradient: (value, gradient + 1j),
    "swapped": lambda x, value, gradient: (gradient, value),
    "value": lambda x, value, gradient: value,
    "write": lambda x, value, gradient: x.fill(0),
    "exit": lambda x, value, gradient: sys.exit(3),
    "kill": lambda x, value, gradient: os.kill(os.getpid(), 9),
    "hang": lambda x, value, gradient: time.sleep(60),
}


class OwnL1(magma.Term):
    def value(self, x):
        return 0.1 * abs(x).sum()

    def prox(self, v, step):
        return np.sign(v) * np.maximum(abs(v) - 0.1 * step, 0)

    def near(self, x):
        return magma.Penalty(l1=0.1)

    def conjugate(self, v):
        return 0.0 if abs(v).max() <= 0.1 else np.inf


class Needle(magma.Problem):
    """least squares on the simplex, where the first of many like columns fits exactly"""
    dim = 1000
    own: bool = False

    def load(self):
        self.a = np.vstack([np.cos(np.outer([1, 2, 3], np.arange(self.dim))), np.eye(1, self.dim)])
        self.term = type("Own", (magma.Simplex,), {})() if self.own else magma.Simplex()

    def evaluate(self, x):
        r = self.a @ x - self.a[:, 0]
        return 1 + r @ r / 2, self.a.T @ r


class Typed(magma.Problem):
    """reports its parameters"""
    count: int = 3
    lambda_: Annotated[float, "a weight"] = 2
    is_on: bool = False
    names: list[str] = []
    place: Path | None = None
    shape: Literal["round", "flat"] = "round"
    needed: int
    state: magma.Vector
    dim = 1

    def load(self):
        self.details = {"values": repr((self.count, self.lambda_, self.is_on, self.names, self.place, self.shape))}

    def evaluate(self, x):
        return 0.0, x


def computed_here(stock):
    """A subclass does not go to the host as data, so the host calls NumPy's version."""
    return type("Own", (stock,), {"conjugate": logistic_conjugate})


def logistic_conjugate(self, u, b):
    p = -b * u
    inside = np.clip(p, 1e-300, 1 - 1e-16)
    return np.where((p < 0) | (p > 1), np.inf, p * np.log(inside) + (1 - p) * np.log1p(-inside))


LOSSES = {"squares": magma.Squares, "huber": magma.Huber, "logistic": magma.Logistic, "poisson": magma.Poisson}


class Model(magma.Problem):
    """a linear model of 40 x 150"""
    storage: str = "rows"
    loss: str = "logistic"
    own: bool = False
    stages: Annotated[int, "points of a path"] = 0

    def load(self):
        i, j = np.indices((40, 150))
        a = np.sin(i * j + i + j * j)
        b = (a[:, 3] > a[:, 70]).astype(float) if self.loss == "poisson" else np.sign(a[:, 3] - a[:, 70])
        if self.storage == "operator":
            from scipy.sparse.linalg import aslinearoperator
            a = aslinearoperator(a)
        else:
            a = {"rows": np.asarray, "columns": np.asfortranarray, "sparse": scipy.sparse.coo_matrix}[self.storage](a)
        loss = computed_here(LOSSES[self.loss])() if self.own else LOSSES[self.loss]()
        self.model = magma.LinearModel(a, b, loss, magma.Penalty(l1=1.0), intercept=True)
        return self.model

    def stage(self, k):
        self.model.term = magma.Penalty(l1=2.0 ** (self.stages - 1 - k))


class Obstacle(magma.Problem):
    """a loaded membrane of 63 x 63 under a ceiling"""

    def load(self):
        line = scipy.sparse.diags([-1, 2, -1], [-1, 0, 1], (63, 63))
        return magma.Quadratic(scipy.sparse.kronsum(line, line), np.full(63 * 63, -1e-3), upper=0.2, grid=(63, 63))


class Penalised(magma.Problem):
    """has a Penalty with every field"""
    own: bool = False
    dim = 6

    def load(self):
        family = type("Own", (magma.Penalty,), {}) if self.own else magma.Penalty
        self.term = family(
            l1=np.array([0.3, 0.1, 0, 0, 0, 0]), l2=0.5, slope=np.array([0.2, 0, 0, 0, 0, -1]),
            center=np.array([1.0, 0, 0, 0, 0, 0]), lower=np.array([-1, -np.inf, 0, 0, -np.inf, -0.5]),
            upper=np.array([1.5] + 5 * [np.inf]), groups=[[2, 3], [4]], group_weights=np.array([0.4, 0.7]))

    def evaluate(self, x):
        return 0.0, 0 * x


class Idle(magma.Problem):
    """does nothing, at a million variables"""
    dim = 1_000_000

    def load(self):
        self.gradient = np.ones(self.dim)

    def evaluate(self, x):
        return 0.0, self.gradient


class Subset(magma.Coarse):
    """The columns in use and the ten steepest others, as a LinearModel."""

    def __init__(self, fine):
        self.fine = fine
        self.restrict(np.arange(fine.dim))

    def restrict(self, index):
        whole, self.index = self.fine.linear(), index
        self.level = magma.LinearModel(
            whole.columns(index), whole.b, whole.loss, whole.term, whole.weights, whole.intercept)

    def center(self, x):
        whole = self.fine.linear()
        gradient = whole.a.T @ whole.loss.evaluate(whole.a @ x, whole.b)[1]
        self.restrict(np.union1d(np.flatnonzero(x), np.argsort(-abs(gradient) * (x == 0))[:10]))
        return x[self.index]

    def lift(self, x, answer):
        d = -x
        d[self.index] += answer
        return d


class Subsets(magma.CoarseModel):
    def coarsen(self, fine, operator, depth):
        if fine.linear() is None:
            raise magma.Refusal("it needs a linear model")
        return Subset(fine)


class Stiffened(magma.Coarse):
    """The fine quadratic itself, some times as stiff."""

    def __init__(self, fine, stiffness):
        self.qp, self.stiffness = fine.quadratic(), stiffness
        self.center(np.zeros(fine.dim))

    def center(self, x):
        self.level = magma.Quadratic(self.stiffness * self.qp.q, self.qp.q @ x + self.qp.c)
        return np.zeros(len(x))

    def lift(self, x, answer):
        return answer


class Stiff(magma.CoarseModel):
    stiffness: float = 4

    def coarsen(self, fine, operator, depth):
        return Stiffened(fine, self.stiffness)


class Jacobi(magma.Smoother, magma.CoarseSolver):
    steps: int = 3

    def set_up(self, level):
        if level.quadratic() is None:
            raise magma.Refusal("it needs a quadratic")

    def improve(self, level, x):
        qp = level.quadratic()
        row_sums = np.maximum(abs(qp.q) @ np.ones(len(x)), 1e-300)
        for _ in range(self.steps):
            x = qp.term.prox(x - (qp.q @ x + qp.c) / row_sums, 1)
        return x, self.steps


class Descent(magma.CoarseSolver):
    def improve(self, level, x):
        for _ in range(5):
            x = level.term.prox(x - level.evaluate(x)[1] / 800, 1 / 800)
        return x, 5


magma.serve(
    {"py-chain": Chain, "typed": Typed, "model": Model, "obstacle": Obstacle, "penalised": Penalised, "idle": Idle,
     "needle": Needle},
    {"subsets": Subsets, "stiff": Stiff, "jacobi": Jacobi, "descent": Descent})
