"""Sources from operators, and the sparse RBF-FD solve."""

import mpmath as mp
import numpy as np
import pytest
from scipy import sparse

import rbfcore
from rbfcore.errors import InputError, SingularError
from rbfcore.operators import along, identity, laplacian, partial
from rbfcore.pde import rbf_fd
from rbfcore.pde.manufactured import source_of
from rbfcore.pde.sparse_system import SparseSystem

CUBIC = rbfcore.kernel("cubic")


@pytest.mark.parametrize("index", [(0, 0), (1, 0), (0, 2), (1, 1), (2, 1), (2, 2), (1, 3)])
def test_the_source_of_a_partial_derivative(index):
    points = np.random.default_rng(0).random((4, 2))
    operator = (lambda p: 1 + p[:, 0]) * partial(*index)
    found = source_of(operator, lambda p: np.cosh(p[:, 0] * p[:, 1] ** 2) / (2 + p[:, 1]), points)
    expected = [
        float((1 + x) * mp.diff(lambda x, y: mp.cosh(x * y**2) / (2 + y), (x, y), index))
        for x, y in points
    ]
    assert found == pytest.approx(expected, rel=1e-11, abs=1e-13)


def on_disk(n):
    """Nodes inside, and nodes on the edge with their normals."""
    disk = rbfcore.domains.disk()
    edge, normals = disk.boundary(round(3.5 * n**0.5))
    turns = np.arange(n) * np.pi * (3 - 5**0.5)
    radii = np.sqrt((np.arange(n) + 0.5) / n) * (1 - 1 / n**0.5)
    return radii[:, None] * np.column_stack([np.cos(turns), np.sin(turns)]), edge, normals


def dirichlet(n, operator, f):
    inside, edge, _ = on_disk(n)
    scheme = rbf_fd.Scheme(np.vstack([inside, edge]), CUBIC, 3, 20)
    conditions = [(operator, inside, source_of(operator, f, inside))]
    return rbf_fd.solve(scheme, conditions, n + np.arange(len(edge)), f(edge))


def cubic(p):
    return p[:, 0] ** 3 - 2 * p[:, 0] * p[:, 1] ** 2 + p[:, 1]


@pytest.mark.parametrize("n", [30, 450])
@pytest.mark.parametrize("operator", [laplacian + 5.78 * identity, laplacian - along([40, 0])])
def test_a_polynomial_is_reproduced_to_the_digits_claimed(operator, n):
    found = dirichlet(n, operator, cubic)
    exact = cubic(found.scheme.nodes)
    assert np.abs(found.values - exact).max() <= 10.0**-found.digits * np.abs(exact).max()
    assert found.digits >= 4
    matrix = found.system.matrix.toarray()
    assert found.system.condition == pytest.approx(np.linalg.cond(matrix[:, :n]), rel=2e-3)
    bound = (np.abs(np.linalg.inv(matrix[:, :n])) @ np.abs(matrix).sum(axis=1)).max()
    assert 0.999 * bound <= found.system.amplification <= 3.001 * bound


def test_the_error_falls_as_h_squared():
    def f(p):
        return np.sin(2 * p[:, 0]) * np.exp(p[:, 1])

    coarse, fine = dirichlet(150, laplacian, f), dirichlet(2400, laplacian, f)
    assert fine.system.matrix.nnz == 20 * 2400
    errors = [np.abs(each.values - f(each.scheme.nodes)).max() for each in (coarse, fine)]
    assert errors[1] < errors[0] / 12


def test_conditions_on_derivatives_are_rows_too():
    inside, edge, normals = on_disk(80)
    robin = identity + along(normals)
    scheme = rbf_fd.Scheme(np.vstack([inside, edge]), CUBIC, 3, 20)
    rows = [(laplacian, inside), (robin, edge)]
    conditions = [(operator, p, source_of(operator, cubic, p)) for operator, p in rows]
    found = rbf_fd.solve(scheme, conditions, np.zeros(0, int), np.zeros(0))
    assert found.values == pytest.approx(cubic(scheme.nodes), abs=1e-9)


def test_a_system_without_one_solution_is_refused():
    matrix = sparse.csr_array([[1.0, 1, 0], [2, 2, 1]])
    with pytest.raises(SingularError, match="singular"):
        SparseSystem(matrix, np.array([2]))
    with pytest.raises(InputError, match="2 equations for 1 unknown"):
        SparseSystem(matrix, np.array([1, 2]))
