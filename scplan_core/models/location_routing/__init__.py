"""Location, routing and inventory (Arkat and Ataei, 2016)."""

from scplan_core.models.definition import Model
from scplan_core.models.location_routing import examples, generate
from scplan_core.models.location_routing.evaluate import evaluate
from scplan_core.models.location_routing.formulation import Choices, formulate
from scplan_core.models.location_routing.milp import MILP, lp_bound
from scplan_core.models.location_routing.schema import SCHEMA
from scplan_core.models.location_routing.shortages import explain

__all__ = ["MODEL", "Choices", "formulate", "lp_bound"]

MODEL = Model(
    SCHEMA,
    formulate,
    evaluate,
    default_goal="cost",
    sizes=generate.SIZES,
    generators={"printed": generate.printed, "costly": generate.costly},
    examples={"flour-merchant": examples.flour_merchant},
    methods={
        "auto": "scplan_core.models.location_routing.auto:AUTO",
        "milp": MILP,
        "ga": "scplan_core.models.location_routing.genetic:GA",
        "random": "scplan_core.models.location_routing.genetic:RANDOM",
    },
    explain=explain,
)
