"""Production and distribution with transport reliability (Khalifehzadeh and Seifbarghy)."""

from scplan_core.models.definition import Model
from scplan_core.models.reliable_distribution import examples, generate
from scplan_core.models.reliable_distribution.evaluate import evaluate
from scplan_core.models.reliable_distribution.explain import explain
from scplan_core.models.reliable_distribution.formulation import formulate
from scplan_core.models.reliable_distribution.schema import SCHEMA

MODEL = Model(
    SCHEMA,
    formulate,
    evaluate,
    default_goal="lp-inf",
    sizes=generate.SIZES,
    generators={"printed": generate.printed},
    examples={"appliance-maker": examples.appliance_maker},
    methods={
        "auto": f"{__name__}.auto:AUTO",
        "ga": f"{__name__}.genetic:GA",
        "rga": f"{__name__}.genetic:RGA",
        "random": f"{__name__}.genetic:RANDOM",
    },
    explain=explain,
)
