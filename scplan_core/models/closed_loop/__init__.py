"""A fuzzy closed-loop supply chain (Nobil and Kazemi, 2016)."""

from scplan_core.models.closed_loop import examples, generate
from scplan_core.models.closed_loop.evaluate import evaluate
from scplan_core.models.closed_loop.formulation import formulate
from scplan_core.models.closed_loop.schema import SCHEMA
from scplan_core.models.definition import Model
from scplan_core.models.elastic import Elastic

MODEL = Model(
    SCHEMA,
    formulate,
    evaluate,
    default_goal="max-min",
    sizes=generate.SIZES,
    generators={"printed": generate.printed},
    examples={"paper-mill": examples.paper_mill},
    methods={
        "auto": f"{__name__}.exact:AUTO",
        "ga": f"{__name__}.genetic:GA",
        "random": f"{__name__}.genetic:RANDOM",
    },
    explain=Elastic(
        limits={"plant_limit": "plant capacity", "dispatch_limit": "dispatch capacity"},
        demands={"meet_demand": "demand"},
    ),
)
