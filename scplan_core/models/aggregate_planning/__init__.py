"""Reliable aggregate production planning (Kheirkhah, Nobari and Hajipour, 2016).

No instance is infeasible, since doing nothing and owing every order breaks no constraint.
"""

from scplan_core.models.aggregate_planning import examples, generate
from scplan_core.models.aggregate_planning.evaluate import evaluate
from scplan_core.models.aggregate_planning.formulation import formulate
from scplan_core.models.aggregate_planning.schema import SCHEMA
from scplan_core.models.definition import Model

MODEL = Model(
    SCHEMA,
    formulate,
    evaluate,
    default_goal="front",
    sizes=generate.SIZES,
    generators={"balanced": generate.balanced, "printed": generate.printed},
    examples={"bicycle-works": examples.bicycle_works},
    methods={
        "auto": "scplan_core.models.aggregate_planning.fast.method:AUTO",
        "moica": "scplan_core.models.aggregate_planning.metaheuristics:MOICA",
        "nsga2": "scplan_core.models.aggregate_planning.metaheuristics:NSGA2",
        "random": "scplan_core.models.aggregate_planning.metaheuristics:RANDOM",
    },
)
