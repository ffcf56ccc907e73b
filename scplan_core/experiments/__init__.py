"""Run, tune and compare algorithms, and check the papers' claims.

The names in `__all__` are the public interface. They load on first use, since the libraries for
statistics are slow to import.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from scplan_core.experiments.anova_tables import anova, check_assumptions
    from scplan_core.experiments.claims import Claim
    from scplan_core.experiments.comparison import (
        Finding,
        compare,
        effect_size,
        friedman,
        holm,
        rpd,
        t_test,
        wilcoxon,
    )
    from scplan_core.experiments.designs import (
        Factor,
        box_behnken,
        central_composite,
        taguchi_design,
    )
    from scplan_core.experiments.experiment_file import read_experiment
    from scplan_core.experiments.indicators import front_indicators, score_fronts
    from scplan_core.experiments.reproduction import claims_table, scorecard, scorecard_frame
    from scplan_core.experiments.runner import run_design
    from scplan_core.experiments.solves import Run, grid, run_experiment
    from scplan_core.experiments.studies import Study, load_study, printed_table, rerun_study
    from scplan_core.experiments.surfaces import Surface, fit_surface
    from scplan_core.experiments.taguchi import TaguchiAnalysis, analyse_taguchi, signal_to_noise
    from scplan_core.experiments.tuning import (
        Confirmation,
        Tuning,
        confirm,
        tune_surface,
        tune_taguchi,
    )

__all__ = [
    "Claim",
    "Confirmation",
    "Factor",
    "Finding",
    "Run",
    "Study",
    "Surface",
    "TaguchiAnalysis",
    "Tuning",
    "analyse_taguchi",
    "anova",
    "box_behnken",
    "central_composite",
    "check_assumptions",
    "claims_table",
    "compare",
    "confirm",
    "effect_size",
    "fit_surface",
    "friedman",
    "front_indicators",
    "grid",
    "holm",
    "load_study",
    "printed_table",
    "read_experiment",
    "rerun_study",
    "rpd",
    "run_design",
    "run_experiment",
    "score_fronts",
    "scorecard",
    "scorecard_frame",
    "signal_to_noise",
    "t_test",
    "taguchi_design",
    "tune_surface",
    "tune_taguchi",
    "wilcoxon",
]

_HOMES = {
    "anova_tables": ("anova", "check_assumptions"),
    "claims": ("Claim",),
    "comparison": (
        "Finding",
        "compare",
        "effect_size",
        "friedman",
        "holm",
        "rpd",
        "t_test",
        "wilcoxon",
    ),
    "designs": ("Factor", "box_behnken", "central_composite", "taguchi_design"),
    "experiment_file": ("read_experiment",),
    "indicators": ("front_indicators", "score_fronts"),
    "reproduction": ("claims_table", "scorecard", "scorecard_frame"),
    "runner": ("run_design",),
    "solves": ("Run", "grid", "run_experiment"),
    "studies": ("Study", "load_study", "printed_table", "rerun_study"),
    "surfaces": ("Surface", "fit_surface"),
    "taguchi": ("TaguchiAnalysis", "analyse_taguchi", "signal_to_noise"),
    "tuning": ("Confirmation", "Tuning", "confirm", "tune_surface", "tune_taguchi"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
