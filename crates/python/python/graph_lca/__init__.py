"""Local answers about huge graphs.

A solution is never computed. It answers for one vertex by reading a few adjacency lists, and
every process with the same graph and seed answers from the same solution.

>>> import graph_lca
>>> matching = graph_lca.solution("matching", "gen:regular:n=1e12,d=4", seed=7)
>>> matching[matching[123_456_789]]
123456789
"""

from ._answer_table import AnswerTable, SyncReport
from ._changes import NoAnswer, Update
from ._follower import Follower
from ._graph import Graph
from ._native import VERSION as __version__
from ._native import BudgetError, Table
from ._reports import Algorithm, Estimate, Explanation, Interval, Parameter, Status, algorithms
from ._server import Server
from ._solution import Solution, solution

__all__ = [
    "Algorithm",
    "AnswerTable",
    "BudgetError",
    "Estimate",
    "Explanation",
    "Follower",
    "Graph",
    "Interval",
    "NoAnswer",
    "Parameter",
    "Server",
    "Solution",
    "Status",
    "SyncReport",
    "Table",
    "Update",
    "__version__",
    "algorithms",
    "solution",
]
